using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// An inode's twelve direct pointers, then its single, double and triple indirect ones. A short symbolic link keeps
/// its target here instead, and a device node its number.
/// </summary>
[InlineArray(Count)]
internal struct BlockPointers
{
    public const int Direct = 12;
    public const int MaxDepth = 3;
    public const int Count = Direct + MaxDepth;
    public const int Bytes = Count * sizeof(uint);

    private uint _first;
}
