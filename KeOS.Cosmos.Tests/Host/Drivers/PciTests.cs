using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Drivers;

namespace KeOS.Cosmos.Tests.Host.Drivers;

public sealed class PciTests : IDisposable
{
    private readonly DeviceBus _before = Machine.Bus;
    private readonly FakePciBus _bus = new();

    public PciTests() => Machine.Substitute(_bus);

    public void Dispose() => Machine.Substitute(_before);

    [Fact]
    public void BridgesAreFollowedEvenWhenTheyFormALoop()
    {
        AddBridge(new PciAddress(0, 1, 0), toBus: 5);
        AddBridge(new PciAddress(5, 0, 0), toBus: 2);
        AddBridge(new PciAddress(2, 0, 0), toBus: 5);
        _bus.Add(new PciAddress(2, 31, 0), PciClass.IsaBridge, headerType: 0x80);
        _bus.Add(new PciAddress(2, 31, 7), PciClass.Sata);
        Assert.Equal(
            ["00:01.0", "05:00.0", "02:00.0", "02:1f.0", "02:1f.7"],
            PciBus.Scan().Select(function => $"{function.Address}"));
    }

    [Fact]
    public void EnablingAFunctionEnablesTheBridgesAboveIt()
    {
        byte[] bridge = AddBridge(new PciAddress(0, 1, 0), toBus: 1);
        byte[] device = _bus.Add(new PciAddress(1, 0, 0), PciClass.Sata);
        PciBus.Scan()[^1].Enable();
        Assert.Equal((7, 7), (bridge[4], device[4]));
    }

    [Theory]
    [InlineData(0x00, 0x68)]
    [InlineData(0x80, 0x6C)]
    public void AMessageGoesWhereTheCapabilityWantsIt(byte control, int dataOffset)
    {
        byte[] space = _bus.Add(default, PciClass.Sata);
        (space[6], space[0x34], space[0x50], space[0x51], space[0x60], space[0x62]) = (0x10, 0x50, 1, 0x60, 5, control);
        Assert.True(FirstDevice().OnInterrupt(() => { }, InterruptMode.Direct).IsOk);
        Assert.Equal(
            (0xFEE0_1000, 0x41, control | 1), (BitConverter.ToUInt32(space, 0x64), space[dataOffset], space[0x62]));
    }

    [Fact]
    public void ACapabilityListThatLoopsHasNoMessages()
    {
        byte[] space = _bus.Add(default, PciClass.Sata);
        (space[6], space[0x34], space[0x50], space[0x51]) = (0x10, 0x50, 1, 0x50);
        Assert.Equal(KernelError.NotSupported, FirstDevice().OnInterrupt(() => { }).Error);
    }

    [Fact]
    public void AnAhciControllerWithNoAddressIsNamedAndSkipped()
    {
        _bus.Add(default, PciClass.Sata)[9] = AhciController.ProgrammingInterface;
        Assert.Equal(KernelError.NoSuchDevice, AhciController.Probe(FirstDevice()).Error);
        Assert.Contains("00:00.0 [1234:5678] SATA controller: skipped", Log.Lines()[^1]);
    }

    private static PciDevice FirstDevice() => new(PciBus.Scan()[0], mayUseMessages: true);

    private byte[] AddBridge(PciAddress address, byte toBus)
    {
        byte[] space = _bus.Add(address, PciClass.PciBridge, headerType: 1);
        space[0x19] = toBus;
        return space;
    }
}
