using System.Numerics.Tensors;
using MarNode.Correction.Auto;

namespace MarNode.Correction.Tests.Auto;

public class GramMatrixTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(5)]
    [InlineData(9)]
    public void Pieces_of_any_length_add_up_to_the_dot_products_of_the_whole_vectors(int count)
    {
        var random = new Random(1);
        var vectors = Enumerable.Range(0, count).Select(_ => Array.ConvertAll(new float[160], _ => random.NextSingle() - 0.5f)).ToArray();
        var gram = new GramMatrix(count, piece: 64);

        foreach (var (start, length) in new[] { (0, 64), (64, 32), (96, 64) })
        {
            foreach (var (row, vector) in vectors.Index())
            {
                vector.AsSpan(start, length).CopyTo(gram.Row(row));
            }

            gram.Add(length);
        }

        var sums = gram.Sums();
        Assert.All(vectors, (one, row) => Assert.All(vectors, (other, column) =>
            Assert.Equal(TensorPrimitives.Dot(one, other), sums[row, column], 1e-4)));
    }
}
