namespace MarNode.Imaging.Derived;

/// <summary>What all images of a corrected series share, even where their sources differ.</summary>
/// <param name="Uid">Its Series Instance UID.</param>
/// <param name="Number">Its Series Number.</param>
/// <param name="Suffix">ASCII text that follows a source's Series Description.</param>
internal sealed record DerivedSeries(string Uid, int Number, string Suffix);
