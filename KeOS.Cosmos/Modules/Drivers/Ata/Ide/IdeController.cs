using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Finds the disks on IDE controllers. They are named by place, from hda, whether or not others are empty.
/// </summary>
internal static class IdeController
{
    private const int ChannelCount = 2;
    private const int UnitCount = 2;
    private const int CommandPortCount = 8;
    private const int BusMasterBar = 4;
    private const int NativeControlOffset = 2;

    // In the programming interface. A channel that is not native has the PC's fixed ports and interrupt.
    private const int NativeBitsPerChannel = 2;
    private const byte HasBusMaster = 1 << 7;

    private static readonly (ushort Command, ushort Control, int Irq)[] s_fixed =
        [(0x1F0, 0x3F6, 14), (0x170, 0x376, 15)];

    private static int s_nextNativeChannel = ChannelCount;

    [PciDriver("ide", Class = 0x0101, TimeoutSeconds = AtaDisk.ProbeSeconds)]
    public static Result Probe(PciDevice device)
    {
        PortRange engines = default;
        bool hasEngines =
            (device.ProgrammingInterface & HasBusMaster) != 0 && device.ClaimPorts(BusMasterBar).TryGet(out engines);
        for (int index = 0; index < ChannelCount; index++)
        {
            PortRange? engine = hasEngines ? engines.Slice(index * BusMaster.PortCount, BusMaster.PortCount) : null;
            if (((device.ProgrammingInterface >> (index * NativeBitsPerChannel)) & 1) == 0)
            {
                ProbeFixedChannel(device, index, engine);
            }
            else if (device.ClaimPorts(2 * index).TryGet(out PortRange command)
                && device.ClaimPorts((2 * index) + 1).TryGet(out PortRange control))
            {
                // Only ACPI's byte code knows where its interrupt pin leads, so it is polled.
                var channel = new IdeChannel(command, control.Slice(NativeControlOffset, 1));
                ProbeChannel(device, channel, s_nextNativeChannel++, engine, irq: null);
            }
        }

        return Result.Ok;
    }

    /// <summary>Tries the PC's fixed ports, if no PCI controller has claimed them.</summary>
    [PlatformDriver("isa-ide", TimeoutSeconds = AtaDisk.ProbeSeconds)]
    public static Result ProbeIsa(Device device)
    {
        for (int index = 0; index < ChannelCount; index++)
            ProbeFixedChannel(device, index, engine: null);
        return Result.Ok;
    }

    private static void ProbeFixedChannel(Device device, int index, PortRange? engine)
    {
        (ushort commandBase, ushort controlPort, int irq) = s_fixed[index];
        if (device.ClaimPorts(commandBase, CommandPortCount).TryGet(out PortRange command)
            && device.ClaimPorts(controlPort, 1).TryGet(out PortRange control))
            ProbeChannel(device, new IdeChannel(command, control), index, engine, irq);
    }

    private static void ProbeChannel(Device device, IdeChannel channel, int number, PortRange? engine, int? irq)
    {
        int[] units = Array.FindAll([0, 1], channel.MayHaveDrive);
        if (units.Length == 0)
            return;

        if (irq is { } line)
            channel.AttachInterrupt(device, line);
        if (engine is { } ports && device.AllocateDma(Page.Size).TryGet(out DmaBuffer? table))
            channel.BusMaster = new BusMaster(ports, table);
        foreach (int unit in units)
        {
            string name = DiskNames.Of("hd", (number * UnitCount) + unit);
            var drive = new IdeDrive(channel, unit);
            if (AtaDisk.Probe(device, name, drive) is { } disk)
                disk.Publish(device);
            else if (channel.ShowsPacketSignature())
                CdDrive.Publish(device, name, drive);
        }
    }
}
