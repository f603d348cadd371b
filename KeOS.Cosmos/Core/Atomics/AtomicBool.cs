using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Core;

/// <summary>
/// A one-byte flag that CPUs share, false by default. Every operation is sequentially consistent, and each Fetch
/// returns the old value. Keep it in a field that is not readonly: a copy is another flag.
/// </summary>
public struct AtomicBool(bool value)
{
    private Atomic<byte> _byte = Encode(value);

    /// <summary>Starts with a value.</summary>
    public static implicit operator AtomicBool(bool value) => new(value);

    /// <summary>Reads the flag.</summary>
    public readonly bool Load() => _byte.Load() != 0;

    /// <summary>Writes the flag.</summary>
    public void Store(bool value) => _byte.Store(Encode(value));

    /// <summary>Writes the flag and returns the old value.</summary>
    public bool Swap(bool value) => _byte.Swap(Encode(value)) != 0;

    /// <summary>Stores <paramref name="value"/> if the flag equals <paramref name="expected"/>.</summary>
    public Exchanged<bool> CompareExchange(bool expected, bool value) =>
        Decode(_byte.CompareExchange(Encode(expected), Encode(value)));

    /// <summary>Stores the flag AND the value.</summary>
    public bool FetchAnd(bool value) => _byte.FetchAnd(Encode(value)) != 0;

    /// <summary>Stores NOT (the flag AND the value).</summary>
    public bool FetchNand(bool value) => value ? FetchNot() : Swap(true);

    /// <summary>Stores the flag OR the value.</summary>
    public bool FetchOr(bool value) => _byte.FetchOr(Encode(value)) != 0;

    /// <summary>Stores the flag XOR the value.</summary>
    public bool FetchXor(bool value) => _byte.FetchXor(Encode(value)) != 0;

    /// <summary>Flips the flag.</summary>
    public bool FetchNot() => FetchXor(true);

    /// <inheritdoc cref="Atomic{T}.FetchUpdate"/>
    public Exchanged<bool> FetchUpdate(Func<bool, bool?> update) =>
        Decode(_byte.FetchUpdate(old => update(old != 0) is { } next ? Encode(next) : null));

    /// <summary>Plain access, for the sole owner.</summary>
    [UnscopedRef]
    public ref bool GetMut() => ref Unsafe.As<byte, bool>(ref _byte.GetMut()); // Sound: the byte is only ever 0 or 1.

    /// <summary>The value, for the sole owner.</summary>
    public readonly bool IntoInner() => _byte.IntoInner() != 0;

    /// <inheritdoc/>
    public override readonly string ToString() => Load().ToString();

    private static byte Encode(bool value) => value ? (byte)1 : (byte)0;

    private static Exchanged<bool> Decode(Exchanged<byte> outcome) => new(outcome.Succeeded, outcome.Old != 0);
}
