using MarNode.Correction.Auto;

namespace MarNode.Correction.Tests.Auto;

public class PentadiagonalTests
{
    [Fact]
    public void Solving_undoes_multiplying()
    {
        var random = new Random(1);
        float[] Values() => [.. Enumerable.Range(0, 30).Select(_ => 0.5f + random.NextSingle())];
        var (matrix, vector) = (Pentadiagonal.Penalty([1, 2, 20, 7], Values(), 0.1f, 1, 0.5f), Values());
        var (product, solution) = (new float[30], new float[30]);
        matrix.Multiply(vector, product);

        matrix.FactorSum(matrix, 3).Solve(product, solution);

        Assert.All(vector.Zip(solution), pair => Assert.Equal(pair.First / 4, pair.Second, 1e-4));
    }
}
