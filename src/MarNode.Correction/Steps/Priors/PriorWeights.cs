using System.Numerics.Tensors;
using MarNode.Tomography;
using MathNet.Numerics.LinearAlgebra;
using MathNet.Numerics.Optimization;

namespace MarNode.Correction.Steps.Priors;

/// <summary>Equation 3 of Nam and Baek (2017): the weights d ≥ 0 that minimise ‖p − Σdβ‖ outside the trace + α‖∇p − Σd∇β‖ on its boundary.</summary>
internal static class PriorWeights
{
    private const int MostSimplexSteps = 5000;

    public static double[] Fit(Sinogram measured, IReadOnlyList<Sinogram> basis, Mask trace, double alpha, double[] guess)
    {
        if (basis.Count == 0)
        {
            return [];
        }

        // Both norms are quadratic forms in (−d, 1), so the search never has to touch a sinogram.
        Sinogram[] all = [.. basis, measured];
        var (outside, boundary) = (ProductsOutside(all, trace), GradientProductsAtBoundary(all, trace));
        var start = Vector<double>.Build.DenseOfArray(guess);
        var (best, lowest) = (start, Cost(start));
        var unit = Math.Max(lowest, 1);
        try
        {
            NelderMeadSimplex.Minimum(ObjectiveFunction.Value(Remembered), start, start.Map(weight => 0.05 * Math.Abs(weight) + 1), 1e-9, MostSimplexSteps);
        }
        catch (MaximumIterationsException)
        {
            // The best point so far is no worse than the guess.
        }

        return [.. best.PointwiseAbs()];

        double Cost(Vector<double> weights)
        {
            var terms = Vector<double>.Build.DenseOfArray([.. -weights.PointwiseAbs(), 1]);
            return Math.Sqrt(Math.Max(0, terms * outside * terms)) + alpha * Math.Sqrt(Math.Max(0, terms * boundary * terms));
        }

        double Remembered(Vector<double> weights)
        {
            var cost = Cost(weights);
            (best, lowest) = cost < lowest ? (weights.Clone(), cost) : (best, lowest);
            return cost / unit;
        }
    }

    private static Matrix<double> ProductsOutside(Sinogram[] all, Mask trace)
    {
        var (products, outside) = (Matrix<double>.Build.Dense(all.Length, all.Length), trace.Invert());
        var views = Array.ConvertAll(all, _ => new double[trace.Width]);
        for (var view = 0; view < trace.Height; view++)
        {
            foreach (var (start, end) in outside.Runs(view))
            {
                for (var i = 0; i < all.Length; i++)
                {
                    TensorPrimitives.ConvertChecked<float, double>(all[i].View(view)[start..end], views[i]);
                }

                Accumulate(products, views, end - start);
            }
        }

        return products;
    }

    /// <summary>The gradient at each ray beside the trace, from differences that stay outside it.</summary>
    private static Matrix<double> GradientProductsAtBoundary(Sinogram[] all, Mask trace)
    {
        var pairs = new List<(int Ray, int Neighbour)>();
        for (var view = 0; view < trace.Height; view++)
        {
            foreach (var (start, end) in trace.Runs(view))
            {
                foreach (var (channel, outwards) in new[] { (start - 1, -1), (end, 1) })
                {
                    Pair(channel, view, channel + outwards, view);
                    Pair(channel, view, channel, IsOutside(channel, view + 1) ? view + 1 : view - 1);
                }
            }
        }

        var products = Matrix<double>.Build.Dense(all.Length, all.Length);
        Accumulate(products, Array.ConvertAll(all, sinogram => pairs.Select(pair => (double)sinogram.Values[pair.Neighbour] - sinogram.Values[pair.Ray]).ToArray()), pairs.Count);
        return products;

        bool IsOutside(int channel, int view) => (uint)channel < trace.Width && (uint)view < trace.Height && !trace[channel, view];

        void Pair(int channel, int view, int otherChannel, int otherView)
        {
            if (IsOutside(channel, view) && IsOutside(otherChannel, otherView))
            {
                pairs.Add((view * trace.Width + channel, otherView * trace.Width + otherChannel));
            }
        }
    }

    private static void Accumulate(Matrix<double> products, double[][] vectors, int length)
    {
        for (var i = 0; i < vectors.Length; i++)
        {
            for (var j = 0; j <= i; j++)
            {
                products[j, i] = products[i, j] += TensorPrimitives.Dot<double>(vectors[i].AsSpan(0, length), vectors[j].AsSpan(0, length));
            }
        }
    }
}
