using System.Diagnostics.CodeAnalysis;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// An integer of 1 to 8 bytes that CPUs share. Every operation is sequentially consistent, and each Fetch returns the
/// old value. Keep it in a field that is not readonly: a copy is another integer.
/// </summary>
public struct Atomic<T>(T value) where T : unmanaged, IBinaryInteger<T>
{
    private T _value = value;

    /// <summary>Starts with a value.</summary>
    public static implicit operator Atomic<T>(T value) => new(value);

    /// <summary>Reads the value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly T Load()
    {
        Interleave();
        T current = _value;
        Volatile.ReadBarrier();
        return current;
    }

    /// <summary>Writes the value.</summary>
    public void Store(T value) => Swap(value);

    /// <summary>Writes the value and returns the old one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T Swap(T value)
    {
        Interleave();
        return Interlocked.Exchange(ref _value, value);
    }

    /// <summary>Stores <paramref name="value"/> if the integer equals <paramref name="expected"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Exchanged<T> CompareExchange(T expected, T value)
    {
        Interleave();
        T old = Interlocked.CompareExchange(ref _value, value, expected);
        return new Exchanged<T>(old == expected, old);
    }

    /// <summary>Adds, wrapping around.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public T FetchAdd(T amount)
    {
        Interleave();

        // Each cast is sound because the sizes are equal, and wrapping addition ignores the sign.
        if (Unsafe.SizeOf<T>() == sizeof(int))
            return Unsafe.BitCast<int, T>(
                Interlocked.Add(ref Unsafe.As<T, int>(ref _value), Unsafe.BitCast<T, int>(amount))) - amount;
        if (Unsafe.SizeOf<T>() == sizeof(long))
            return Unsafe.BitCast<long, T>(
                Interlocked.Add(ref Unsafe.As<T, long>(ref _value), Unsafe.BitCast<T, long>(amount))) - amount;
        return Apply(Operation.Add, amount);
    }

    /// <summary>Subtracts, wrapping around.</summary>
    public T FetchSub(T amount) => FetchAdd(T.Zero - amount);

    /// <summary>Keeps the given bits.</summary>
    public T FetchAnd(T bits) => Apply(Operation.And, bits);

    /// <summary>Stores the complement of the value's AND with the given bits.</summary>
    public T FetchNand(T bits) => Apply(Operation.Nand, bits);

    /// <summary>Sets the given bits.</summary>
    public T FetchOr(T bits) => Apply(Operation.Or, bits);

    /// <summary>Flips the given bits.</summary>
    public T FetchXor(T bits) => Apply(Operation.Xor, bits);

    /// <summary>Flips every bit.</summary>
    public T FetchNot() => FetchXor(T.AllBitsSet);

    /// <summary>
    /// Stores what <paramref name="update"/> makes of the value, or nothing if it returns null. The function runs
    /// again whenever another CPU got in between, but only one of its answers is stored.
    /// </summary>
    public Exchanged<T> FetchUpdate(Func<T, T?> update)
    {
        T old = Load();
        while (update(old) is { } next)
        {
            Exchanged<T> attempt = CompareExchange(old, next);
            if (attempt.Succeeded)
                return attempt;
            old = attempt.Old;
        }

        return new Exchanged<T>(false, old);
    }

    /// <summary>Plain access, for the sole owner.</summary>
    [UnscopedRef]
    public ref T GetMut() => ref _value;

    /// <summary>The value, for the sole owner.</summary>
    public readonly T IntoInner() => _value;

    /// <inheritdoc/>
    public override readonly string ToString() => $"{Load()}";

    /// <summary>A store that earlier accesses cannot pass, but later loads can: enough to release a lock.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void StoreRelease(T value)
    {
        Interleave();
        Volatile.WriteBarrier();
        _value = value;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Interleave()
    {
        if (Checks.Enabled)
            Machine.Processor.Interleave();
    }

    // Not a delegate, whose first use would allocate: interrupt handlers come here.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private T Apply(Operation operation, T operand)
    {
        while (true)
        {
            T old = Load();
            T next = operation switch
            {
                Operation.Add => old + operand,
                Operation.And => old & operand,
                Operation.Nand => ~(old & operand),
                Operation.Or => old | operand,
                _ => old ^ operand,
            };
            if (CompareExchange(old, next).Succeeded)
                return old;
        }
    }

    private enum Operation
    {
        Add,
        And,
        Nand,
        Or,
        Xor,
    }
}
