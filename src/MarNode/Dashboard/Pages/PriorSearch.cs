using MarNode.Routing.Retrieving;

namespace MarNode.Dashboard.Pages;

/// <summary>The search behind the request at hand, for the parts of the page of priors.</summary>
internal sealed class PriorSearch
{
    public string? Destination { get; set; }

    public StudyCriteria Criteria { get; set; } = new();

    /// <summary>Null unless the destination has answered.</summary>
    public StudyList? Found { get; set; }
}
