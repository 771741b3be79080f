using System.Net;
using MarNode.Routing.Delivering;

namespace MarNode.Routing.Tests.Delivering;

public sealed class StowAnswerTests
{
    private const string Uid = """ "00081155": { "vr": "UI", "Value": ["1.2.3"] }""";
    private const string Stored = """{ "00081199": { "vr": "SQ", "Value": [{""" + Uid;
    private const string Failed = """{ "00081198": { "vr": "SQ", "Value": [{""" + Uid + """, "00081197": { "vr": "US", "Value": [""";

    [Theory]
    [InlineData(200, Stored + "}] } }", "stored 0000")]
    [InlineData(200, "[" + Stored + """}] }, "00081198": { "vr": "SQ" } }]""", "stored 0000")]
    [InlineData(200, "", "stored 0000")]
    [InlineData(200, "{}", "stored 0000")]
    [InlineData(202, Stored + """, "00081196": { "vr": "US", "Value": [45062] } }] } }""", "stored B006")]
    [InlineData(409, Failed + "273] } }] } }", "stored 0111")]
    [InlineData(202, Failed + "272] } }] } }", "Refused 0110")]
    [InlineData(200, Failed + "\"43264\"] } }] } }", "Refused A900")]
    [InlineData(409, Failed + "42752] } }] } }", "Unavailable A700")]
    [InlineData(409, Failed + "45062] } }] } }", "Refused ")]
    [InlineData(202, """{ "0008119A": { "vr": "SQ", "Value": [{ "00081197": { "vr": "US", "Value": [49152] } }] } }""", "Refused C000")]
    [InlineData(202, "", "Refused ")]
    [InlineData(409, "", "Refused ")]
    [InlineData(200, """{ "00081199": { "Value": [{ "00081155": { "Value": ["9.9"] } }] } }""", "Refused ")]
    [InlineData(200, "<html><body>Please log in</body></html>", "Refused ")]
    [InlineData(200, """{ "error": "quota" }""", "Refused ")]
    [InlineData(200, Stored, "Refused ")]
    [InlineData(500, "Out of order", "Refused ")]
    [InlineData(401, "", "Unavailable ")]
    [InlineData(424, "", "Unavailable ")]
    [InlineData(429, "", "Unavailable ")]
    [InlineData(302, "", "Unavailable ")]
    public void Only_the_word_of_a_DICOMweb_service_makes_an_object_stored(int status, string body, string expected)
    {
        var result = new StowAnswer((HttpStatusCode)status, body).ResultFor("1.2.3");

        Assert.Equal(expected, $"{result.Failure?.ToString() ?? "stored"} {result.Status?.Code:X4}");
    }

    [Fact]
    public void A_report_in_XML_is_read_too()
    {
        const string report = """
            <?xml version="1.0" encoding="UTF-8"?>
            <NativeDicomModel xmlns="http://dicom.nema.org/PS3.19/models/NativeDICOM">
              <DicomAttribute tag="00081198" vr="SQ"><Item number="1">
                <DicomAttribute tag="00081155" vr="UI"><Value number="1">1.2.3</Value></DicomAttribute>
                <DicomAttribute tag="00081197" vr="US"><Value number="1">49442</Value></DicomAttribute>
              </Item></DicomAttribute>
            </NativeDicomModel>
            """;

        var answer = new StowAnswer(HttpStatusCode.Accepted, report);

        Assert.True(answer.RefusesSyntax);
        Assert.Equal(0xC122, answer.ResultFor("1.2.3").Status!.Value.Code);
    }
}
