using MarNode.Correction.Auto.Learned;

namespace MarNode.Correction.Auto;

/// <summary>
/// The drafts around the slices that are being corrected. Each is made once, by the first thread that needs it, and is
/// dropped when the work has moved on, so memory does not grow with the stack. It may serve many threads.
/// </summary>
internal sealed class Drafts(CtVolume stack, Network first)
{
    private readonly Dictionary<int, Lazy<SharedDraft>> _made = [];
    private readonly List<Neighbourhood> _inWork = [];
    private readonly Lock _lock = new();

    /// <summary>Gives a slice's draft and its surroundings to <paramref name="finish"/>, which must keep neither.</summary>
    public T Use<T>(int index, CtSlice slice, Func<Draft, Surroundings, T> finish)
    {
        var around = new Neighbourhood(stack, index);
        Enter(around);
        try
        {
            // The furthest first: the thread with the slice before this one is then making the next.
            var neighbours = around.Slices.Reverse().Select(other => NeighbourOf(around, other)).Reverse().ToArray();
            var (own, metal) = (stack.Metal[index], around.Metal());
            using var draft = (own.PixelCount > 0 ? Shared(index).Take() : null)
                ?? new Draft(new MetalSlice(slice, own.ToMask()), first, own.PixelCount > 0 ? null : metal);
            return finish(draft, new Surroundings(neighbours, metal));
        }
        finally
        {
            lock (_lock)
            {
                _inWork.Remove(around);
            }
        }
    }

    private void Enter(Neighbourhood around)
    {
        lock (_lock)
        {
            _inWork.Add(around);

            // One more is kept behind, for a thread that has drawn its turn and not yet come here.
            foreach (var index in _made.Keys.Where(made => !_inWork.Exists(one => made >= one.First - 1 && made <= one.Last)))
            {
                if (_made.Remove(index, out var made) && made.IsValueCreated)
                {
                    made.Value.Take()?.Dispose();
                }
            }
        }
    }

    private Neighbour? NeighbourOf(Neighbourhood around, int? other) =>
        other is { } index && Shared(index).Guess is { } guess ? new Neighbour(guess, around.DistanceMm(index)) : null;

    private SharedDraft Shared(int index)
    {
        Lazy<SharedDraft>? made;
        lock (_lock)
        {
            if (!_made.TryGetValue(index, out made))
            {
                _made[index] = made = new(() => Make(new MetalSlice(stack.Read(index), stack.Metal[index].ToMask())));
            }
        }

        return made.Value;
    }

    private SharedDraft Make(MetalSlice slice)
    {
        var draft = slice.Metal.IsEmpty ? null : new Draft(slice, first);
        return new SharedDraft(draft, draft is null ? new Guess(slice) : Guess.Of(draft));
    }

    /// <summary>The draft is for its own slice alone. Its neighbours get the guess, which outlasts it.</summary>
    private sealed class SharedDraft(Draft? draft, Guess? guess)
    {
        public Guess? Guess => guess;

        public Draft? Take() => Interlocked.Exchange(ref draft, null);
    }
}
