using System.Text;
using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Imaging.Projections;

namespace MarNode.Imaging.Tests.Projections;

public class StepWedgeCsvTests
{
    private const string Header = "pmma_mm,aluminium_mm,low_counts,high_counts\n";

    private static readonly AttenuationCurve[] Materials = [new("aluminium", [0.04]), new("pmma", [0.02]), new("copper", [0.2])];

    [Theory]
    [InlineData(Header + "0,0,1234567,200000\n12.5,2,4500.25,1000\n", "utf-8")]
    [InlineData("sep=;\r\nKeil für März;;;\r\n;;;\r\nPMMA (mm);Al (mm);Low;High\r\n0;0;1.234.567;200.000\r\n\r\n12,5;2;4.500,25;1.000\r\n", "latin1")]
    [InlineData("High bin\tNote\tAluminum [cm]\tLow bin\tAcrylic [cm]\r2E+05\tblank\t0\t1 234 567\t0\r1e3\t\t0.2\t4500.25\t1.25\r", "utf-16")]
    [InlineData(Header + "\"0\",\"0\",\"1,234,567\",\"200,000\",\n# repeat\n" + Header + " 12.5 , 2 ,\"4,500.25\",\"1,000\"", "utf-16BE")]
    [InlineData("PMMA,Al,Low,High\ncm,mm,counts,counts\n0 cm,0 mm,1234567,200000\n1.25 cm,2 mm,4500.25,1000", "utf-8")]
    public void A_table_from_any_spreadsheet_gives_the_same_wedge(string text, string encoding)
    {
        var wedge = Read(text, encoding);

        Assert.Equal(("pmma", "aluminium"), (wedge.First.Name, wedge.Second.Name));
        Assert.Equal([(0, 0, 1234567, 200000), (12.5, 2, 4500.25, 1000)], wedge.Rows);
    }

    [Theory]
    [InlineData("", "no header like pmma_mm")]
    [InlineData("wood_mm,aluminium_mm,low,high\n0,0,1,1", "The materials are aluminium, pmma, copper")]
    [InlineData("pmma (inch),aluminium (inch),low,high\n0,0,1,1", "in mm or cm")]
    [InlineData(Header + "0,0,9,9\n1,1,NaN,5", "Line 3 of the step-wedge table has 'NaN' under 'low_counts'")]
    [InlineData(Header + "0,-1,9,9", "'-1' under 'aluminium_mm'")]
    [InlineData(Header + "2 cm,0,9,9", "'2 cm' under 'pmma_mm'")]
    [InlineData(Header + "0,0,9", "'' under 'high_counts'")]
    [InlineData(Header + "12,5,0,9,9", "more cells than the header")]
    [InlineData("pmma,al,low,high,note\n0,0,9,9,\"blank\n1,1,5,5,\n2,2,3,3,\n", "close the quote")]
    [InlineData("channel," + Header + "1.5,0,0,9,9", "'1.5' for its channel")]
    [InlineData("pmma;al;low;high\n0;0;1,234;500", "may be 1234 or 1.234")]
    public void What_is_not_certain_is_refused_with_its_place(string text, string message) =>
        Assert.Contains(message, Assert.Throws<ProjectionDataException>(() => Read(text, "utf-8")).Message, StringComparison.Ordinal);

    [Theory]
    [InlineData("utf-16", Header + "0,0,9,9")]
    [InlineData("utf-16BE", Header + "0,0,9,9")]
    [InlineData("latin1", Header + "0,0,9\u00A0000,9")]
    public void Bytes_that_cannot_be_read_for_certain_are_refused_with_how_to_save_them(string encoding, string text)
    {
        using var folder = new TempFolder();
        File.WriteAllBytes(folder["wedge.csv"], Encoding.GetEncoding(encoding).GetBytes(text));

        var refusal = Assert.Throws<ProjectionDataException>(() => StepWedgeCsv.Read(folder["wedge.csv"], Materials));

        Assert.Matches("Save .* as UTF-8", refusal.Message);
    }

    [Fact]
    public void The_channels_of_a_table_survive_its_own_file_and_the_calibrations()
    {
        using var folder = new TempFolder();
        var flat = new AttenuationCurve("water", [.. Enumerable.Repeat(0.02, 141)]);
        StepWedgeCsv.Write(folder["wedge.csv"], Read("Channel," + Header + "7,0,0,8000,2000\n0,0,0,1000,500\n7,10,1,800,400\n0,10,1,250,250", "utf-8"));
        var wedge = StepWedgeCsv.Read(folder["wedge.csv"], Materials) with { First = flat, Second = flat };

        CalibrationFile.Write(folder["calibration.json"], wedge.ToCalibration(140, 20, 90, flat));
        var calibration = CalibrationFile.Read(folder["calibration.json"]);

        Assert.Contains("\"Version\": 2", File.ReadAllText(folder["calibration.json"]), StringComparison.Ordinal);
        Assert.Equal([(0, 1000), (7, 8000)], calibration.Channels.Select(channel => (channel.Channel, (int)channel.Bins.LowBlankCounts)));
        Assert.Equal(new WedgeStep(10, 1, Math.Log(4), Math.Log(2)), calibration.Channels[0].Steps[1]);
        Assert.Equal(new WedgeStep(10, 1, Math.Log(10), Math.Log(5)), calibration.Steps[1]);
    }

    private static StepWedge Read(string text, string encoding)
    {
        using var folder = new TempFolder();
        File.WriteAllText(folder["wedge.csv"], text, Encoding.GetEncoding(encoding));
        return StepWedgeCsv.Read(folder["wedge.csv"], Materials);
    }
}
