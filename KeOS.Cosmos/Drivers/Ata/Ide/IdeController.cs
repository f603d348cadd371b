using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Finds the disks on IDE controllers. They are named by place, from hda, whether or not others are empty.
/// </summary>
internal sealed class IdeController(List<AtaDisk> disks)
{
    private const int ChannelCount = 2;
    private const int UnitCount = 2;
    private const int BusMasterBar = 4;
    private const int NativeControlOffset = 2;

    // In the programming interface. A channel that is not native has the PC's fixed ports and interrupt.
    private const int NativeBitsPerChannel = 2;
    private const byte HasBusMaster = 1 << 7;

    private static readonly (ushort Command, ushort Control, int Irq)[] s_fixed =
        [(0x1F0, 0x3F6, 14), (0x170, 0x376, 15)];

    private readonly bool[] _isFixedChannelProbed = new bool[ChannelCount];
    private int _nextNativeChannel = ChannelCount;

    public void Probe(PciFunction function)
    {
        function.Enable();
        ushort? engines = (function.ProgrammingInterface & HasBusMaster) != 0 ? function.PortBase(BusMasterBar) : null;
        for (int index = 0; index < ChannelCount; index++)
        {
            ushort? engine = (ushort?)(engines + (index * BusMaster.PortCount));
            if (((function.ProgrammingInterface >> (index * NativeBitsPerChannel)) & 1) == 0)
            {
                ProbeFixedChannel(index, engine);
            }
            else if (function.PortBase(2 * index) is { } command && function.PortBase((2 * index) + 1) is { } control)
            {
                // Only ACPI's byte code knows where its interrupt pin leads, so it is polled.
                function.SilenceInterruptPin();
                var channel = new IdeChannel(command, (ushort)(control + NativeControlOffset));
                ProbeChannel(channel, _nextNativeChannel++, engine, irq: null);
            }
        }
    }

    /// <summary>Tries the PC's fixed ports, if no PCI controller has claimed them.</summary>
    public void ProbeIsa()
    {
        for (int index = 0; index < ChannelCount; index++)
            ProbeFixedChannel(index, engine: null);
    }

    private void ProbeFixedChannel(int index, ushort? engine)
    {
        if (_isFixedChannelProbed[index])
            return;
        _isFixedChannelProbed[index] = true;
        (ushort command, ushort control, int irq) = s_fixed[index];
        ProbeChannel(new IdeChannel(command, control), index, engine, irq);
    }

    private void ProbeChannel(IdeChannel channel, int number, ushort? engine, int? irq)
    {
        int[] units = Array.FindAll([0, 1], channel.MayHaveDrive);
        if (units.Length == 0)
            return;
        if (irq is { } line)
            channel.AttachInterrupt(line);
        if (engine is { } port && DmaFrames.TryAllocate(DmaFrames.Limit32Bit, out Page table))
            channel.BusMaster = new BusMaster(new PortRange(port, BusMaster.PortCount), table);

        foreach (int unit in units)
        {
            string name = DiskNames.Of("hd", (number * UnitCount) + unit);
            if (AtaDisk.Probe(name, new IdeDrive(channel, unit)) is { } disk)
                disks.Add(disk);
            else if (channel.ShowsPacketSignature())
                Log.Info($"{name}: CD drive, not used");
        }
    }
}
