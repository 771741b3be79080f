namespace MarNode.Training.Samples;

/// <summary>A pair as the trainer reads it: some samples, each with its planes and a few facts.</summary>
internal sealed class SampleFile
{
    public const string Extension = ".npy";

    private readonly List<float[]> _planes = [], _facts = [];

    public void Add(float[] planes, float[] facts)
    {
        _planes.Add(planes);
        _facts.Add(facts);
    }

    /// <summary>Writes facts/NAME.npy, and then NAME.npy.</summary>
    public void Save(string pathWithoutEnding)
    {
        var folder = Directory.CreateDirectory(Path.Combine(Path.GetDirectoryName(pathWithoutEnding)!, "facts"));
        var name = Path.GetFileName(pathWithoutEnding) + Extension;
        NpyFile.Save(Path.Combine(folder.FullName, name), _facts);
        NpyFile.Save(pathWithoutEnding + Extension, _planes);
    }
}
