using System.Security.Cryptography;
using MarNode.Routing.Retrieving;

namespace MarNode.Dashboard.Pages;

/// <summary>A search of a destination, and its answer.</summary>
public sealed class PriorSearch
{
    internal string Key { get; } = RandomNumberGenerator.GetHexString(32, lowercase: true);

    internal string? Destination { get; init; }

    internal StudyCriteria Criteria { get; init; } = new();

    /// <summary>Null unless the destination has answered.</summary>
    internal StudyList? Found { get; init; }

    /// <summary>Why there is no answer, or only part of one.</summary>
    internal string? Problem { get; init; }
}
