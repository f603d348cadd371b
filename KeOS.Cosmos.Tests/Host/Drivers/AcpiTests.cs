using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Tests.Host.Drivers;

public sealed class AcpiTests
{
    [Theory]
    [InlineData("5F53355F12060400000000", 0, 0)]
    [InlineData("085F53355F1208040A050A07000010", 5, 7)]
    [InlineData("5F53355F124700040100", 1, 0)]
    public void TheSleepTypesAreFoundInEachEncodingEvenAtTheTablesEnd(string aml, int typeA, int typeB) =>
        Assert.Equal((typeA, typeB), Power.FindSoftOff(Convert.FromHexString(aml)));

    [Fact]
    public void ATableWithoutSoftOffHasNone() => Assert.Null(Power.FindSoftOff("_S4_\x12\x06\x04"u8));

    [Fact]
    public void DisabledCpusAndACutOffEntryAreLeftOutOfTheTopology()
    {
        const string Entries = "0008000001000000" + "0008010100000000" + "010C00000000C0FE00000000"
            + "020A0009140000000F00" + "0008020201";
        InterruptTopology topology = Madt.Parse([.. new byte[44], .. Convert.FromHexString(Entries)])!;

        Assert.Equal([0], topology.CpuApicIds);
        Assert.Equal([(new Pa(0xFEC0_0000), 0)], topology.IoApics);
        Assert.Equal([(9, 20, true, true)], topology.IsaOverrides);
        Assert.Null(Madt.Parse(new byte[60]));
    }

    [Fact]
    public void ACpuCountsOnceInEitherFormAndAnEmptyPlaceNotAtAll()
    {
        const string Entries = "0008000001000000" + "000801FF01000000" + "010C00000000C0FE00000000"
            + "09100000000000000100000000000000" + "091000002C0100000100000001000000"
            + "09100000FFFFFFFF0100000002000000" + "09100000050000000000000003000000";
        Assert.Equal([0, 300], Madt.Parse([.. new byte[44], .. Convert.FromHexString(Entries)])!.CpuApicIds);
    }

    [Theory]
    [InlineData("", 9, true)]
    [InlineData("020A0009140000000000", 20, true)]
    [InlineData("020A0009090000000D00", 9, false)]
    public void AcpisOwnInterruptIsActiveLowUnlessAnEntrySaysOtherwise(string entry, int input, bool isActiveLow)
    {
        byte[] table = [.. new byte[44], .. Convert.FromHexString("0008000001000000010C00000000C0FE00000000" + entry)];
        Assert.Equal((9, input, isActiveLow, false), Madt.Parse(table, eventIrq: 9)!.IsaOverrides[^1]);
    }
}
