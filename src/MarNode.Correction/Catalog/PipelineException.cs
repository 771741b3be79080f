namespace MarNode.Correction.Catalog;

/// <summary>A pipeline was asked for by an unknown name, with a wrong option, or for data that it cannot use.</summary>
public sealed class PipelineException(string message) : Exception(message);
