using MarNode.Correction.Measured;
using MarNode.Correction.Spectral;
using MarNode.Simulation.Materials;
using MathNet.Numerics.LinearAlgebra;

namespace MarNode.Correction.Tests.Spectral;

public class CalibrationTests
{
    private static readonly StepWedge Wedge = Wedges.Measure();
    private static readonly TableDecomposition Table = new(CalibrationCheck.Fit(Wedge.Calibrate()));

    [Theory]
    [InlineData(0, 0, 0.01)]
    [InlineData(7, 1.5, 0.1)]
    [InlineData(133, 27, 0.3)]
    [InlineData(200, -4, 0.3)]
    [InlineData(450, 130, 2)]
    public void The_table_finds_thicknesses_between_and_beyond_the_steps(double pmmaMm, double aluminiumMm, double toleranceMm)
    {
        var (first, second) = Decompose(Table, pmmaMm, aluminiumMm);

        Assert.Equal(pmmaMm, first, toleranceMm);
        Assert.Equal(aluminiumMm, second, toleranceMm);
    }

    [Fact]
    public void The_polynomial_is_close_within_the_wedge_and_leaves_air_empty()
    {
        var polynomial = new PolynomialDecomposition(Wedge.Calibrate().Steps);

        Assert.Equal((0, 0), polynomial.Decompose(0, 0));
        Assert.Equal(133, Decompose(polynomial, 133, 27).FirstMm, 5.0);
        Assert.Equal(27, Decompose(polynomial, 133, 27).SecondMm, 2.5);
    }

    [Fact]
    public void A_detector_with_pile_up_spill_and_noise_is_calibrated_too()
    {
        var random = new Random(3);
        double Counted(double photons) => photons / (1 + photons / 1e8) * (1 + 0.002 * (random.NextDouble() - 0.5));
        var real = Wedge with { Rows = [.. Wedge.Rows.Select(row => (row.FirstMm, row.SecondMm, Counted(row.Low + 0.3 * row.High), Counted(0.7 * row.High)))] };

        var review = CalibrationReview.Of(real.Calibrate());

        Assert.InRange(review.TableErrorMm, 0, 0.1);
        Assert.InRange(review.PolynomialErrorMm, review.TableErrorMm, 1);
    }

    [Theory]
    [InlineData("swapped bins", "swapped")]
    [InlineData("centimetres", "unit of thickness")]
    [InlineData("tenths of millimetres", "unit of thickness")]
    [InlineData("slip", "100 mm of pmma with 20 mm of aluminium")]
    [InlineData("no blank", "blank step")]
    [InlineData("transmissions", "not transmissions")]
    [InlineData("one material", "too few kinds")]
    [InlineData("one mixture", "too few kinds")]
    public void A_wedge_that_cannot_be_right_is_refused(string fault, string message)
    {
        var rows = fault switch
        {
            "swapped bins" => Wedge.Rows.Select(row => row with { Low = row.High, High = row.Low }),
            "centimetres" => Wedge.Rows.Select(row => row with { FirstMm = row.FirstMm / 10, SecondMm = row.SecondMm / 10 }),
            "tenths of millimetres" => Wedge.Rows.Select(row => row with { FirstMm = row.FirstMm * 10, SecondMm = row.SecondMm * 10 }),
            "slip" => Wedge.Rows.Select(row => row is { FirstMm: 100, SecondMm: 20 } ? row with { Low = row.Low * 10 } : row),
            "no blank" => Wedge.Rows.Skip(1),
            "transmissions" => Wedge.Rows.Select(row => row with { Low = row.Low / Wedge.Rows[0].Low, High = row.High / Wedge.Rows[0].High }),
            "one material" => Wedge.Rows.Where(row => row.SecondMm == 0),
            _ => Enumerable.Range(0, 12).Select(step => (step * 10.0, step * 2.0, 1e6 / (step + 1), 1e5 / (step + 1))),
        };

        var refusal = Assert.Throws<ProjectionDataException>(() => CalibrationReview.Of((Wedge with { Rows = [.. rows] }).Calibrate()));

        Assert.Contains(message, refusal.Message, StringComparison.Ordinal);
    }

    [Fact]
    public void Steps_that_counted_nothing_are_left_out()
    {
        var calibration = (Wedge with { Rows = [.. Wedge.Rows, (900, 300, 0, 2)] }).Calibrate();

        Assert.Equal(Wedge.Calibrate().Steps, calibration.Steps);
    }

    [Fact]
    public void The_fit_holds_at_zero_a_coefficient_that_would_be_negative()
    {
        var basis = Matrix<double>.Build.DenseOfRowArrays([1, 1], [1, 2], [1, 3]);

        Assert.Equal([2, 0], NonNegativeFit.Solve(basis, Vector<double>.Build.Dense([3, 2, 1])).Select(value => Math.Round(value, 9)));
    }

    private static (double FirstMm, double SecondMm) Decompose(IDecomposition method, double pmmaMm, double aluminiumMm)
    {
        var (blank, counts) = (Wedges.Scanner.MeanCounts(), Wedges.Scanner.MeanCounts((Material.Pmma, pmmaMm), (Material.Aluminium, aluminiumMm)));
        return method.Decompose(Math.Log(blank[0] / counts[0]), Math.Log(blank[1] / counts[1]));
    }
}
