using System.Runtime.CompilerServices;

namespace MarNode.Tomography.Kernels;

/// <summary>How many vectors a kernel holds in registers. The count is a type, so that the tests on it compile away.</summary>
internal interface IVectorCount
{
    static abstract int Count { get; }
}

internal readonly struct One : IVectorCount
{
    public static int Count => 1;
}

internal readonly struct Two : IVectorCount
{
    public static int Count => 2;
}

internal readonly struct Four : IVectorCount
{
    public static int Count => 4;
}

internal readonly struct Plus<TLeft, TRight> : IVectorCount
    where TLeft : struct, IVectorCount
    where TRight : struct, IVectorCount
{
    public static int Count
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => TLeft.Count + TRight.Count;
    }
}
