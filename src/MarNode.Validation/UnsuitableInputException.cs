namespace MarNode.Validation;

/// <summary>What a user gave cannot be measured. The message names the cause and the cure.</summary>
internal sealed class UnsuitableInputException(string message) : Exception(message);
