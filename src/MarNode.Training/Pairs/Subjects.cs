using System.Globalization;
using CsvHelper;
using MarNode.Dicom;

namespace MarNode.Training.Pairs;

/// <summary>Says whose a file is. A collection that gives each series a Patient ID of its own names its subjects in <c>credit.csv</c>.</summary>
internal sealed class Subjects
{
    private readonly Dictionary<string, string> _byFolder = [];

    /// <param name="root">A folder of CT. Its credit.csv, if it has one, needs the columns <c>folder</c> and <c>subject</c>.</param>
    public Subjects(string root)
    {
        var path = Path.Combine(root, "credit.csv");
        if (File.Exists(path))
        {
            using var table = new CsvReader(new StringReader(File.ReadAllText(path)), CultureInfo.InvariantCulture);
            _byFolder = table.GetRecords(new { folder = "", subject = "" })
                .ToDictionary(row => Path.GetFullPath(Path.Combine(root, row.folder)), row => row.subject);
        }
    }

    public string Of(string path) => _byFolder.GetValueOrDefault(Path.GetDirectoryName(Path.GetFullPath(path))!)
        ?? DicomFile.OpenHeader(path).Dataset.GetString(DicomTag.PatientID) ?? "";
}
