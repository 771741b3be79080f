using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace MarNode.Tomography.Kernels;

/// <summary>The vector operations that let one kernel be compiled for each register width.</summary>
internal unsafe interface ILanes<TVector>
    where TVector : struct
{
    static abstract int Count { get; }

    static abstract TVector Load(float* source);

    static abstract void Store(TVector value, float* destination);

    static abstract TVector Broadcast(float value);

    static abstract TVector Add(TVector left, TVector right);

    static abstract TVector Multiply(TVector left, TVector right);

    static abstract TVector MultiplyAdd(TVector left, TVector right, TVector addend);

    /// <summary>A move of 0 to <see cref="Count"/> lanes upward: the lane that each takes its value from, as an integer that may be negative.</summary>
    static abstract TVector Rotation(int lanes);

    /// <summary>The values that leave at the top come in at the bottom.</summary>
    static abstract TVector Rotate(TVector value, TVector rotation);

    /// <summary>Of two rotated vectors in a row, gives the second those values that left the first.</summary>
    static abstract TVector Carry(TVector first, TVector second, TVector rotation);
}

internal readonly unsafe struct Lanes128 : ILanes<Vector128<float>>
{
    public static int Count => Vector128<float>.Count;

    public static Vector128<float> Load(float* source) => Vector128.Load(source);

    public static void Store(Vector128<float> value, float* destination) => value.Store(destination);

    public static Vector128<float> Broadcast(float value) => Vector128.Create(value);

    public static Vector128<float> Add(Vector128<float> left, Vector128<float> right) => left + right;

    public static Vector128<float> Multiply(Vector128<float> left, Vector128<float> right) => left * right;

    public static Vector128<float> MultiplyAdd(Vector128<float> left, Vector128<float> right, Vector128<float> addend) =>
        Vector128.MultiplyAddEstimate(left, right, addend);

    public static Vector128<float> Rotation(int lanes) => (Vector128<int>.Indices - Vector128.Create(lanes)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Rotate(Vector128<float> value, Vector128<float> rotation) =>
        Vector128.ShuffleNative(value, rotation.AsInt32() & Vector128.Create(Count - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector128<float> Carry(Vector128<float> first, Vector128<float> second, Vector128<float> rotation) =>
        Vector128.ConditionalSelect(Vector128.IsNegative(rotation.AsInt32()).AsSingle(), first, second);
}

internal readonly unsafe struct Lanes256 : ILanes<Vector256<float>>
{
    public static int Count => Vector256<float>.Count;

    public static Vector256<float> Load(float* source) => Vector256.Load(source);

    public static void Store(Vector256<float> value, float* destination) => value.Store(destination);

    public static Vector256<float> Broadcast(float value) => Vector256.Create(value);

    public static Vector256<float> Add(Vector256<float> left, Vector256<float> right) => left + right;

    public static Vector256<float> Multiply(Vector256<float> left, Vector256<float> right) => left * right;

    public static Vector256<float> MultiplyAdd(Vector256<float> left, Vector256<float> right, Vector256<float> addend) =>
        Vector256.MultiplyAddEstimate(left, right, addend);

    public static Vector256<float> Rotation(int lanes) => (Vector256<int>.Indices - Vector256.Create(lanes)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Rotate(Vector256<float> value, Vector256<float> rotation) =>
        Vector256.ShuffleNative(value, rotation.AsInt32() & Vector256.Create(Count - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector256<float> Carry(Vector256<float> first, Vector256<float> second, Vector256<float> rotation) => Avx.IsSupported
        ? Avx.BlendVariable(second, first, rotation)
        : Vector256.ConditionalSelect(Vector256.IsNegative(rotation.AsInt32()).AsSingle(), first, second);
}

internal readonly unsafe struct Lanes512 : ILanes<Vector512<float>>
{
    public static int Count => Vector512<float>.Count;

    public static Vector512<float> Load(float* source) => Vector512.Load(source);

    public static void Store(Vector512<float> value, float* destination) => value.Store(destination);

    public static Vector512<float> Broadcast(float value) => Vector512.Create(value);

    public static Vector512<float> Add(Vector512<float> left, Vector512<float> right) => left + right;

    public static Vector512<float> Multiply(Vector512<float> left, Vector512<float> right) => left * right;

    public static Vector512<float> MultiplyAdd(Vector512<float> left, Vector512<float> right, Vector512<float> addend) =>
        Vector512.MultiplyAddEstimate(left, right, addend);

    public static Vector512<float> Rotation(int lanes) => (Vector512<int>.Indices - Vector512.Create(lanes)).AsSingle();

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Rotate(Vector512<float> value, Vector512<float> rotation) =>
        Vector512.ShuffleNative(value, rotation.AsInt32() & Vector512.Create(Count - 1));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector512<float> Carry(Vector512<float> first, Vector512<float> second, Vector512<float> rotation) =>
        Vector512.ConditionalSelect(Vector512.IsNegative(rotation.AsInt32()).AsSingle(), first, second);
}
