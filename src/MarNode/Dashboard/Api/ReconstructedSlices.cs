using MarNode.Imaging.Pictures;

namespace MarNode.Dashboard.Api;

/// <summary>
/// A slice of projection data must be reconstructed to be seen, which takes seconds. So the latest are kept, and one
/// thread works ahead on those beside the last that was asked for. A spool file never changes under its name.
/// </summary>
internal sealed class ReconstructedSlices(Func<string, int, ViewedSlice> reconstruct) : IDisposable
{
    /// <summary>Slices to each side. More would cost the node's own work for slices that nobody looks at.</summary>
    private const int Reach = 6;

    private const long MaxBytes = 128 << 20;

    private readonly Lock _gate = new();
    private readonly OrderedDictionary<(string Path, int Frame), Lazy<ViewedSlice>> _kept = [];
    private Queue<(string Path, int Frame)> _ahead = [];
    private bool _isWorkingAhead;

    public ViewedSlice Read(string path, int frame)
    {
        var slice = Get((path, frame));
        var beside = Enumerable.Range(1, Reach).SelectMany(step => new[] { frame + step, frame - step });
        lock (_gate)
        {
            _ahead = new(beside.Where(other => other >= 1).Select(other => (path, other)));
            if (!_isWorkingAhead)
            {
                _isWorkingAhead = true;
                new Thread(WorkAhead) { IsBackground = true, Priority = ThreadPriority.Lowest }.Start();
            }
        }

        return slice;
    }

    public void Dispose()
    {
        lock (_gate)
        {
            _ahead.Clear();
        }
    }

    private static long Bytes(Lazy<ViewedSlice> slice) =>
        slice.IsValueCreated ? (long)slice.Value.Hu.Pixels.Length * sizeof(float) : 0;

    private ViewedSlice Get((string Path, int Frame) key)
    {
        Lazy<ViewedSlice>? slice;
        lock (_gate)
        {
            _kept.Remove(key, out slice);
            _kept.Add(key, slice ??= new(() => reconstruct(key.Path, key.Frame)));
            while (_kept.Count > 1 && _kept.Values.Sum(Bytes) > MaxBytes)
            {
                _kept.RemoveAt(0);
            }
        }

        try
        {
            return slice.Value;
        }
        catch
        {
            lock (_gate)
            {
                _kept.Remove(key);
            }

            throw;
        }
    }

    private void WorkAhead()
    {
        while (Next() is { } key)
        {
            try
            {
                Get(key);
            }
            catch (Exception)
            {
                // It lies beyond the last slice, or cannot be read. Whoever asks for it is told.
            }
        }
    }

    private (string, int)? Next()
    {
        lock (_gate)
        {
            _isWorkingAhead = _ahead.TryDequeue(out var key);
            return _isWorkingAhead ? key : null;
        }
    }
}
