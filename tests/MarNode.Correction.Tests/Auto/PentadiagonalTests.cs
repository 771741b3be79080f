using MarNode.Correction.Auto;
using MarNode.Tomography;

namespace MarNode.Correction.Tests.Auto;

public class PentadiagonalTests
{
    [Fact]
    public void Solving_undoes_multiplying()
    {
        var random = new Random(1);
        float[] Values() => [.. Enumerable.Range(0, 30).Select(_ => 0.5f + random.NextSingle())];
        using var space = new Workspace();
        var (matrix, factors, vector) = (new Pentadiagonal(30, space), new Pentadiagonal(30, space), Values());
        matrix.SetPenalty([0, 1, 3, 23], Values(), 0.1f, 1, 0.5f);
        var (product, solution) = (new float[30], new float[30]);
        matrix.Multiply(vector, product);

        factors.SetFactors(matrix, matrix, 3);
        factors.Solve(product, solution);

        Assert.All(vector.Zip(solution), pair => Assert.Equal(pair.First / 4, pair.Second, 1e-4));
    }
}
