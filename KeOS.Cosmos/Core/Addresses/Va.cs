namespace KeOS.Cosmos.Core;

/// <summary>A virtual address.</summary>
public readonly record struct Va(ulong Value) : IComparable<Va>
{
    /// <summary>Bytes in a page.</summary>
    public const int PageSize = 4096;

    /// <summary>
    /// The end of user space. The lower half's last page stays unmapped, as in Linux: a <c>syscall</c> at its very
    /// end would return to a non-canonical address.
    /// </summary>
    public static Va UserEnd => new(0x0000_7FFF_FFFF_F000);

    /// <summary>The position within the page.</summary>
    public int PageOffset => (int)(Value % PageSize);

    /// <summary>Whether a page starts here.</summary>
    public bool IsPageAligned => PageOffset == 0;

    /// <summary>Whether the top 17 bits are equal, as the CPU demands.</summary>
    public bool IsCanonical => (ulong)((long)(Value << 16) >> 16) == Value;

    /// <summary>The start of the page that holds this address.</summary>
    public Va PageDown() => new(Value & ~(ulong)(PageSize - 1));

    /// <summary>The first page boundary at or after this address.</summary>
    public Va PageUp() => (this + (PageSize - 1)).PageDown();

    /// <summary>Whether <paramref name="length"/> bytes from here all lie in user space.</summary>
    public bool IsUserRange(ulong length) => Value <= UserEnd.Value && length <= UserEnd.Value - Value;

    /// <summary>The address some bytes further on.</summary>
    public static Va operator +(Va address, ulong bytes) => new(address.Value + bytes);

    /// <summary>The address some bytes further back.</summary>
    public static Va operator -(Va address, ulong bytes) => new(address.Value - bytes);

    /// <summary>The bytes between two addresses.</summary>
    public static ulong operator -(Va end, Va start) => end.Value - start.Value;

    /// <summary>Orders addresses.</summary>
    public static bool operator <(Va left, Va right) => left.Value < right.Value;

    /// <summary>Orders addresses.</summary>
    public static bool operator >(Va left, Va right) => left.Value > right.Value;

    /// <summary>Orders addresses.</summary>
    public static bool operator <=(Va left, Va right) => left.Value <= right.Value;

    /// <summary>Orders addresses.</summary>
    public static bool operator >=(Va left, Va right) => left.Value >= right.Value;

    /// <inheritdoc/>
    public int CompareTo(Va other) => Value.CompareTo(other.Value);

    /// <inheritdoc/>
    public override string ToString() => $"0x{Value:x}";
}
