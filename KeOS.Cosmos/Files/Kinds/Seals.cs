namespace KeOS.Cosmos.Files;

/// <summary>
/// What may never again be done to an <see cref="UnnamedFile"/>. The values are Linux's <c>F_SEAL_</c> bits.
/// </summary>
[Flags]
internal enum Seals
{
    None = 0,
    Seal = 0x1,
    Shrink = 0x2,
    Grow = 0x4,
    Write = 0x8,

    /// <summary>Like <see cref="Write"/>, but mappings that are writable already stay so.</summary>
    FutureWrite = 0x10,

    AnyWrite = Write | FutureWrite,
    All = Seal | Shrink | Grow | AnyWrite,
}
