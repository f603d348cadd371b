namespace KeOS.Cosmos.Core;

/// <summary>A value of the RFLAGS register (Intel SDM volume 1, section 3.4.3).</summary>
public record struct Rflags : IFormattable
{
    private const ulong DefinedBits = 0x3F_7FD7;

    // By bit number. The reserved bits have no name.
    private const string Names = "CF,ALWAYS_ONE,PF,,AF,,ZF,SF,TF,IF,DF,OF,IOPL0,IOPL1,NT,,RF,VM,AC,VIF,VIP,ID";

    private Rflags(ulong bits) => Bits = bits;

    /// <summary>Carry.</summary>
    public static Rflags CF => Bit(0);

    /// <summary>The reserved bit that always reads as one.</summary>
    public static Rflags AlwaysOne => Bit(1);

    /// <summary>Parity.</summary>
    public static Rflags PF => Bit(2);

    /// <summary>Carry out of the low four bits.</summary>
    public static Rflags AF => Bit(4);

    /// <summary>Zero.</summary>
    public static Rflags ZF => Bit(6);

    /// <summary>Sign.</summary>
    public static Rflags SF => Bit(7);

    /// <summary>Trap after each instruction.</summary>
    public static Rflags TF => Bit(8);

    /// <summary>Interrupts are enabled.</summary>
    public static Rflags IF => Bit(9);

    /// <summary>String instructions count down.</summary>
    public static Rflags DF => Bit(10);

    /// <summary>Overflow.</summary>
    public static Rflags OF => Bit(11);

    /// <summary>The low bit of the I/O privilege level.</summary>
    public static Rflags IOPL0 => Bit(12);

    /// <summary>The high bit of the I/O privilege level.</summary>
    public static Rflags IOPL1 => Bit(13);

    /// <summary>Nested task.</summary>
    public static Rflags NT => Bit(14);

    /// <summary>Resume without taking an instruction breakpoint again.</summary>
    public static Rflags RF => Bit(16);

    /// <summary>Virtual-8086 mode.</summary>
    public static Rflags VM => Bit(17);

    /// <summary>Alignment checks in user mode; under SMAP, access to user memory in the kernel.</summary>
    public static Rflags AC => Bit(18);

    /// <summary>The virtual image of <see cref="IF"/>.</summary>
    public static Rflags VIF => Bit(19);

    /// <summary>A virtual interrupt is pending.</summary>
    public static Rflags VIP => Bit(20);

    /// <summary>Can be changed if the CPU has <c>cpuid</c>.</summary>
    public static Rflags ID => Bit(21);

    /// <summary>No flag.</summary>
    public static Rflags Empty => default;

    /// <summary>Every defined flag.</summary>
    public static Rflags All => new(DefinedBits);

    /// <summary>The raw value.</summary>
    public ulong Bits { get; private set; }

    /// <summary>Whether no bit is set.</summary>
    public readonly bool IsEmpty => Bits == 0;

    /// <summary>Whether every defined flag is set.</summary>
    public readonly bool IsAll => Contains(All);

    /// <inheritdoc cref="Union"/>
    public static Rflags operator |(Rflags left, Rflags right) => left.Union(right);

    /// <inheritdoc cref="Intersection"/>
    public static Rflags operator &(Rflags left, Rflags right) => left.Intersection(right);

    /// <inheritdoc cref="Difference"/>
    public static Rflags operator -(Rflags left, Rflags right) => left.Difference(right);

    /// <inheritdoc cref="SymmetricDifference"/>
    public static Rflags operator ^(Rflags left, Rflags right) => left.SymmetricDifference(right);

    /// <inheritdoc cref="Complement"/>
    public static Rflags operator ~(Rflags flags) => flags.Complement();

    /// <summary>The flags of the CPU that runs the caller.</summary>
    public static Rflags Read() => FromBitsTruncate(Machine.Processor.ReadFlags());

    /// <summary>The flags for a raw value, or null if it has a reserved bit.</summary>
    public static Rflags? FromBits(ulong bits) => (bits & ~DefinedBits) == 0 ? new Rflags(bits) : null;

    /// <summary>The flags for a raw value, without its reserved bits.</summary>
    public static Rflags FromBitsTruncate(ulong bits) => new(bits & DefinedBits);

    /// <summary>The flags for a raw value, with its reserved bits.</summary>
    public static Rflags FromBitsUnchecked(ulong bits) => new(bits);

    /// <summary>Whether all the other's flags are set.</summary>
    public readonly bool Contains(Rflags other) => (Bits & other.Bits) == other.Bits;

    /// <summary>Whether any of the other's flags is set.</summary>
    public readonly bool Intersects(Rflags other) => (Bits & other.Bits) != 0;

    /// <summary>Sets flags in this value.</summary>
    public void Insert(Rflags other) => Bits |= other.Bits;

    /// <summary>Clears flags in this value.</summary>
    public void Remove(Rflags other) => Bits &= ~other.Bits;

    /// <summary>Flips flags in this value.</summary>
    public void Toggle(Rflags other) => Bits ^= other.Bits;

    /// <summary>Sets or clears flags in this value.</summary>
    public void Set(Rflags other, bool value) => this = value ? this | other : this - other;

    /// <summary>The flags of either.</summary>
    public readonly Rflags Union(Rflags other) => new(Bits | other.Bits);

    /// <summary>The flags of both.</summary>
    public readonly Rflags Intersection(Rflags other) => new(Bits & other.Bits);

    /// <summary>The flags of the first that the second lacks.</summary>
    public readonly Rflags Difference(Rflags other) => new(Bits & ~other.Bits);

    /// <summary>The flags of exactly one of the two.</summary>
    public readonly Rflags SymmetricDifference(Rflags other) => new(Bits ^ other.Bits);

    /// <summary>The defined flags that are not set.</summary>
    public readonly Rflags Complement() => FromBitsTruncate(~Bits);

    /// <summary>The flags by name, such as <c>CF | IF</c>, and then any reserved bits as a number.</summary>
    public override readonly string ToString()
    {
        Rflags defined = this & All;
        List<string> parts = [.. Names.Split(',').Where((_, bit) => defined.Contains(Bit(bit)))];
        if (this != defined)
            parts.Add($"0x{(this - All).Bits:x}");
        return IsEmpty ? "(empty)" : string.Join(" | ", parts);
    }

    /// <summary>
    /// The formats <c>b</c>, <c>o</c>, <c>x</c> and <c>X</c> give bases 2, 8 and 16; none gives the names.
    /// </summary>
    public readonly string ToString(string? format, IFormatProvider? formatProvider = null) => format switch
    {
        null or "" or "G" => ToString(),
        "o" => Convert.ToString((long)Bits, toBase: 8),
        _ => Bits.ToString(format, formatProvider),
    };

    private static Rflags Bit(int number) => new(1UL << number);
}
