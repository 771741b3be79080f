using System.IO.Enumeration;
using MarNode.Dicom;
using MarNode.Routing.Retrieving;

namespace MarNode.Routing.Tests.Retrieving;

public sealed class TypedSearchTests
{
    private static readonly string[] Patients =
    [
        "Doe^John^Michael", "DOE^JANE", "Dee^John", "Müller^Jörg", "MULLER^ANNA", "Miller^Jo", "Núñez^José",
        "O'Brien^Pat",
        "van der Berg^Jan", "Garcia Lopez^Maria", "Παππάς^Νίκος", "Ødegård^Åse", "Smith^Mary^K", "Weiß^Eva", "山田^太郎",
        "McDonald^Ian", "DUPONT^Marie",
    ];

    [Theory]
    [InlineData("Doe, John Michael", "Doe^John^Michael")]
    [InlineData("john michael doe", "Doe^John^Michael")]
    [InlineData("DOE J", "DOE^JANE", "Doe^John^Michael")]
    [InlineData("Doe^Jane", "DOE^JANE")]
    [InlineData("Jane Mary Doe", "DOE^JANE")]
    [InlineData("Smith, Mary Kate", "Smith^Mary^K")]
    [InlineData("Doe, John Peter")]
    [InlineData("muller", "MULLER^ANNA", "Müller^Jörg")]
    [InlineData("MÜLLER", "MULLER^ANNA", "Müller^Jörg")]
    [InlineData("Joerg Mueller", "Müller^Jörg")]
    [InlineData("M*ller, J", "Miller^Jo", "Müller^Jörg")]
    [InlineData("nunez, jose", "Núñez^José")]
    [InlineData("ian mcdonald", "McDonald^Ian")]
    [InlineData("marie dupont", "DUPONT^Marie")]
    [InlineData("obrien", "O'Brien^Pat")]
    [InlineData("van der Berg, Jan", "van der Berg^Jan")]
    [InlineData("jan van der berg", "van der Berg^Jan")]
    [InlineData("Maria Garcia Lopez", "Garcia Lopez^Maria")]
    [InlineData("ΠΑΠΠΑΣ", "Παππάς^Νίκος")]
    [InlineData("odegard", "Ødegård^Åse")]
    [InlineData("eva weiss", "Weiß^Eva")]
    [InlineData("山田", "山田^太郎")]
    public async Task A_name_is_found_as_people_type_it_in_an_archive_that_heeds_case_and_accents(
        string typed, params string[] names)
    {
        var found =
            await new ArchiveSearch(new StrictArchive(Patients)).FindAsync(new() { PatientName = typed }, default);

        Assert.Equal(names, found.Studies.Select(study => study.PatientName).Order(StringComparer.Ordinal));
    }

    [Fact]
    public async Task A_search_says_when_similar_names_were_too_many_to_look_through()
    {
        var archive = new StrictArchive([.. Enumerable.Repeat("Miller^Jo", 1001), "Müller^Jörg"]);

        var found = await new ArchiveSearch(archive).FindAsync(new() { PatientName = "muller" }, default);

        Assert.EndsWith("Not every similar name was looked at: add more of it, or a date.", found.Message);
    }

    [Fact]
    public async Task A_refusal_ends_a_search_at_once()
    {
        var archive = new StrictArchive(Patients) { Refuses = true };

        await Assert.ThrowsAsync<RetrievalException>(
            () => new ArchiveSearch(archive).FindAsync(new() { PatientName = "john doe" }, default));

        Assert.Equal(1, archive.Queries);
    }

    [Theory]
    [InlineData("2024-05-31", "20240531")]
    [InlineData("2024/5/3", "20240503")]
    [InlineData("20240531", "20240531")]
    [InlineData("3.5.2024", "20240503")]
    [InlineData("31/05/2024", "20240531")]
    [InlineData("5/31/2024", "20240531")]
    [InlineData("5/5/2024", "20240505")]
    [InlineData("31 may 2024", "20240531")]
    [InlineData("3-AUG-2024", "20240803")]
    [InlineData("August 1st, 2024", "20240801")]
    [InlineData("31/5/24", "20240531")]
    [InlineData("3.5.99", "19990503")]
    [InlineData("03/05/24", "20240503 20240305")]
    [InlineData("Feb 2024", "20240201-20240229")]
    [InlineData("2024-05", "20240501-20240531")]
    [InlineData("2024", "20240101-20241231")]
    public void A_date_is_read_as_people_write_it(string typed, string key)
    {
        var criteria = new StudyCriteria { Date = typed };

        Assert.Null(criteria.Problem());
        Assert.Equal(key, string.Join(' ', criteria.Readings().Select(reading => reading.Keys()[DicomTag.StudyDate])));
    }

    [Theory]
    [InlineData("03/05/2024", "2025", "may be 3 May 2024 or 5 March 2024")]
    [InlineData("30.2.2024", null, "Write a date")]
    [InlineData("2024", "2023", "not after its last")]
    public void A_date_that_is_none_or_a_range_that_might_be_two_is_refused(string date, string? until, string told) =>
        Assert.Contains(told, new StudyCriteria { Date = date, Until = until }.Problem());

    /// <summary>Matches wildcards letter by letter, as PS3.4 C.2.2.2.4 allows.</summary>
    private sealed class StrictArchive(string[] patients) : IArchive
    {
        public bool Refuses { get; init; }

        public int Queries { get; private set; }

        public string Advice => "";

        public bool OffersFuzzyMatching => false;

        public Task<QueryAnswer> FindAsync(Query query, CancellationToken cancellation)
        {
            Queries++;
            var matches = patients.Index()
                .Where(patient =>
                    FileSystemName.MatchesSimpleExpression(query.Keys[DicomTag.PatientName], patient.Item, false))
                .Select(patient => new DicomDataset().Set(DicomTag.SpecificCharacterSet, "ISO_IR 192")
                    .Set(DicomTag.StudyInstanceUID, $"1.{patient.Index}").Set(DicomTag.PatientName, patient.Item))
                .ToList();
            return Refuses
                ? throw new RetrievalException(RetrievalFailure.Refused, "Not allowed.")
                : Task.FromResult(new QueryAnswer([.. matches.Take(query.Limit)], matches.Count > query.Limit));
        }

        public Task<RetrievalReport> RetrieveAsync(
            string studyUid, string seriesUid, IRetrievalTarget target, CancellationToken cancellation) =>
            throw new NotSupportedException();

        public ValueTask DisposeAsync() => ValueTask.CompletedTask;
    }
}
