namespace MarNode.Training.Samples;

/// <summary>A pair as the trainer reads it: some samples, each with its planes and a few facts.</summary>
internal sealed class SampleFile
{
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
        var name = Path.GetFileName(pathWithoutEnding) + ".npy";
        NpyFile.Save(Path.Combine(folder.FullName, name), _facts);
        NpyFile.Save(pathWithoutEnding + ".npy", _planes);
    }
}
