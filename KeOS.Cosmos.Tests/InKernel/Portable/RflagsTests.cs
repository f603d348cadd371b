namespace KeOS.Cosmos.Tests.InKernel.Portable;

using KeOS.Cosmos.Testing;
using static KeOS.Cosmos.Core.Rflags;

internal static class RflagsTests
{
    [KernelTest]
    public static void TheFlagsHaveTheirPlacesAndNames()
    {
        Rflags[] flags = [CF, AlwaysOne, PF, AF, ZF, SF, TF, IF, DF, OF, IOPL0, IOPL1, NT, RF, VM, AC, VIF, VIP, ID];
        int[] bits = [0, 1, 2, 4, 6, 7, 8, 9, 10, 11, 12, 13, 14, 16, 17, 18, 19, 20, 21];
        Assert.SequenceEqual<ulong>([.. bits.Select(bit => 1UL << bit)], [.. flags.Select(flag => flag.Bits)]);
        Assert.Equal(All, flags.Aggregate(Empty, (all, flag) => all | flag));
        Assert.Equal(
            "CF ALWAYS_ONE PF AF ZF SF TF IF DF OF IOPL0 IOPL1 NT RF VM AC VIF VIP ID", string.Join(' ', flags));
    }

    [KernelTest]
    public static void ReservedBitsAreRefusedDroppedOrKept()
    {
        Assert.Equal(CF | IF, FromBits(0x201));
        Assert.Null(FromBits(0x209));
        Assert.Equal(CF | IF, FromBitsTruncate(0x209));
        Assert.Equal("CF | IF | 0x8", FromBitsUnchecked(0x209).ToString());
        Assert.Equal(All - CF, ~FromBitsUnchecked(0x9));
    }

    [KernelTest]
    public static void TheyFormSets()
    {
        Rflags left = CF | ZF, right = ZF | IF;
        Assert.Equal((0x241UL, ZF, CF, CF | IF), ((left | right).Bits, left & right, left - right, left ^ right));
        Assert.True(left.Intersects(right) && left.Contains(ZF) && All.IsAll && Empty.IsEmpty);
        Assert.False(left.Contains(right) || left.Intersects(IF) || left.IsAll || left.IsEmpty);
        left.Insert(right);
        left.Remove(CF | OF);
        left.Toggle(ZF | DF);
        Assert.Equal(IF | DF, left);
        left.Set(IF, false);
        left.Set(AC, true);
        Assert.Equal(DF | AC, left);
    }

    [KernelTest]
    public static void TheyPrintInThreeBases()
    {
        Rflags flags = AlwaysOne | IF | OF;
        Assert.Equal(
            "ALWAYS_ONE | IF | OF 101000000010 5002 a02 A02 (empty)",
            $"{flags} {flags:b} {flags:o} {flags:x} {flags:X} {Empty}");
    }
}
