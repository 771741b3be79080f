using System.Collections;
using System.Net;
using System.Text.RegularExpressions;
using MarNode.Dicom;
using MarNode.Dicom.Network;
using MarNode.Routing.Configuration;
using MarNode.Routing.Routes;
using MarNode.Routing.Settings;

namespace MarNode.Routing.Tests.Configuration;

public sealed class MatchRulesTests
{
    [Theory]
    [InlineData("ConvolutionKernel: '!LUNG|BONE'", "for neither")]
    [InlineData("ConvolutionKernel: 'LUNG|!BONE'", "for neither")]
    [InlineData("ConvolutionKernel: '!(LUNG|BONE)'", "for neither")]
    [InlineData("ProtocolName: '*HIP|KNEE*'", "\"*HIP*|*KNEE*\"")]
    [InlineData("ProtocolName: '(HIP|KNEE)'", "without brackets")]
    [InlineData("ProtocolName: 'HIP||KNEE'", "one |")]
    [InlineData("ProtocolName: '*HIP* && !*LUNG*'", "both at once")]
    [InlineData("ProtocolName: '<=1.5'", "holds text")]
    [InlineData("BodyPartExamined: 'HIP, KNEE'", "\"A|B\"")]
    [InlineData("BodyPartExamined: 'not chest'", "\"!A\"")]
    [InlineData("SliceThickness: '<=1,5'", "A comma")]
    [InlineData("SliceThickness: '0.5-1.5'", "for a range")]
    [InlineData("SliceThickness: '>0.5 <=1.5'", "for a range")]
    [InlineData("SliceThickness: '<=1.5 mm'", "without a unit")]
    [InlineData("SliceThickness: '=<1.5'", "\"<=1.5\"")]
    [InlineData("SliceThickness: '>0.5|<=1.5'", "fits any number")]
    [InlineData("SliceThickness: ['>0.5', '<=1.5', '5']", "fits any number")]
    [InlineData("SOPClassUID: 'CTImageStorage'", "1.2.840.10008.5.1.4.1.1.2")]
    [InlineData("TransferSyntaxUID: '1.2.840.10008.1.2'", "nothing matches it")]
    [InlineData("Modality: ['CT', '!C*']", "contradicts itself")]
    public void A_pattern_with_two_meanings_or_none_is_an_error_that_says_what_to_write(string match, string advice) =>
        Assert.Contains(advice, Problem(match));

    [Theory]
    [InlineData("\"route 1\" first", "", "Modality: 'CT'")]
    [InlineData("\"route 2\" first", "Modality: 'MR'", "Modality: 'c?'", "modality: 'CT', StationName: 'ER'")]
    [InlineData("\"route 1\" first", "ProtocolName: '*HIP*'", "ProtocolName: 'LEFT HIP*'")]
    [InlineData("\"route 1\" first", "SliceThickness: '<=1.5'", "SliceThickness: ['>0.5', '<1']")]
    [InlineData("\"route 1\" first", "Modality: '!CT'", "Modality: 'MR'")]
    [InlineData("\"route 1\" or \"route 2\" first", "SliceThickness: '<=1.5'", "SliceThickness: '>1.5'", "SliceThickness: '>1'")]
    [InlineData("\"route 1\" or \"route 2\" first", "ImageType: 'AXIAL'", "ImageType: '!AXIAL'", "")]
    [InlineData(null, "SliceThickness: '<=1.5'", "SliceThickness: '>1.5'", "")]
    [InlineData(null, "ImageType: '!AXIAL'", "ImageType: 'ORIGINAL'")]
    [InlineData(null, "ProtocolName: '!*LUNG*'", "ProtocolName: '*HIP*'")]
    [InlineData(null, "StationName: '?*'", "StationName: '*'")]
    [InlineData(null, "ProtocolName: 'Head & Neck, and more!'", "SeriesDescription: 'Hip (MAR)|Knee (MAR)'")]
    public void A_route_that_the_earlier_ones_leave_nothing_is_an_error_that_names_them(string? takers, params string[] matches) =>
        Assert.Equal(takers, Problem(matches)?.Split("goes to ")[1].Split('.')[0]);

    [Fact]
    public void No_route_that_some_object_takes_is_called_unreachable()
    {
        string[] kernels = ["A", "B", "AB", "BA", "A*", "*B", "?", "?*", "*A*", "A|B", "", "*", "!A", "!*B", "!?", "!"];
        string[] thicknesses = ["1", "2", "<2", "<=2", ">1", ">=2", "!1", "!>2", ""];
        var headers = (
            from kernel in new[] { "", "A", "B", "C", "AB", "BA", "CC", "AC", "CB", @"A\B", @"A\CC" }
            from thickness in new[] { "", "0.5", "1", "1.5", "2", "3" }
            select new DicomDataset().Set(DicomTag.ConvolutionKernel, kernel).Set(DicomTag.SliceThickness, thickness)).ToList();
        var (random, sender, refused) = (new Random(1), new DicomPeer("CT", "MARNODE", IPAddress.Loopback), 0);
        for (var round = 0; round < 1000; round++)
        {
            var routes = Enumerable.Range(0, 4).Select(_ => new[] { Rule("ConvolutionKernel", kernels), Rule("SliceThickness", thicknesses) }).ToList();
            if (!Reachability.IsReachable(routes[^1], routes[..^1]))
            {
                refused++;
                Assert.False(
                    headers.Exists(header => routes.FindIndex(rules => rules.All(rule => new RouteCondition(rule).IsMetBy(sender, header))) == 3),
                    string.Join('\n', routes.Select(rules => string.Join<MatchRule>("; ", rules))));
            }
        }

        Assert.InRange(refused, 100, 900);

        MatchRule Rule(string keyword, string[] patterns) => MatchRule.Parse(keyword, random.GetItems(patterns, random.Next(1, 3)).Distinct().ToList());
    }

    /// <summary>Null if routes with these matches, in which keywords are bare and quotes single, are valid.</summary>
    private static string? Problem(params string[] matches)
    {
        var routes = matches.Select(match => Regex.Replace(match, @"(\w+): ", "'$1': "))
            .Select(match => $"{{ 'Match': {{ {match} }}, 'ForwardTo': 'pacs' }}");
        var json = $"{{ 'MarNode': {{ 'Destinations': {{ 'pacs': {{ 'AeTitle': 'PACS', 'Host': 'localhost', 'Port': 104 }} }}, 'Routes': [{string.Join(',', routes)}] }} }}";
        return Record.Exception(() => new SettingsFile("site.json", new Hashtable()).Parse(json.Replace('\'', '"')))?.Message;
    }
}
