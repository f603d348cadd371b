namespace KeOS.Cosmos.Runtime;

/// <summary>
/// An object as memory. A header word precedes it: the class library keeps locks and hash codes in its upper half, and
/// the lower half is the collector's stamp.
/// </summary>
internal unsafe struct RawObject
{
    public const int HeaderSize = 8;

    /// <summary>
    /// The stamp's two flags. The rest of it is the epoch in which the object was last known to be alive.
    /// </summary>
    public const uint FinalizerSuppressed = 1u << 31, Grey = 1u << 30;

    public MethodTable* Type;

    /// <summary>Only arrays and strings have this field.</summary>
    public uint Length;

    public static RawObject* Of(object? value) => *(RawObject**)&value;

    public static object? AsObject(RawObject* raw) => *(object?*)&raw;

    public static ref uint Stamp(RawObject* raw) => ref *(uint*)((byte*)raw - HeaderSize);

    public static uint Epoch(RawObject* raw) => Stamp(raw) & ~(FinalizerSuppressed | Grey);
}
