namespace MarNode.Routing.Configuration;

/// <summary>The configuration cannot be used. Each line of the message names one setting and what is wrong with it.</summary>
public sealed class ConfigurationException(string message) : Exception(message);
