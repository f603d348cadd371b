namespace KeOS.Cosmos.Runtime;

/// <summary>The start of the compiler's description of a type, at which every object's first word points.</summary>
internal unsafe struct MethodTable
{
    private const uint EagerFinalizerFlag = 1;
    private const uint FinalizerFlag = 0x10_0000;
    private const uint PointersFlag = 0x100_0000;

    private readonly uint _flags;

    /// <summary>An object's size without array elements, but with the header word that precedes it.</summary>
    public readonly uint BaseSize;

    public readonly MethodTable* BaseType;

    /// <summary>True for arrays and strings.</summary>
    public readonly bool HasElements => (int)_flags < 0;

    /// <summary>The size of an array's or string's element; zero for other types.</summary>
    public readonly uint ComponentSize => HasElements ? (ushort)_flags : 0u;

    public readonly bool HasFinalizer => (_flags & FinalizerFlag) != 0;

    public readonly bool HasPointers => (_flags & PointersFlag) != 0;

    /// <summary>True for the weak references, whose handle the collector itself must free.</summary>
    public readonly bool HasEagerFinalizer => !HasElements && (_flags & EagerFinalizerFlag) != 0;
}
