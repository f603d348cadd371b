namespace KeOS.Cosmos.Drivers;

/// <summary>A transfer request block, of which all the controller's rings are made (xHCI 1.2, section 6.4).</summary>
internal struct Trb
{
    public const int Size = 16;

    // The bits of Control.
    public const uint Cycle = 1 << 0, ToggleCycle = 1 << 1, ReportShort = 1 << 2, Chain = 1 << 4, ReportEnd = 1 << 5;
    public const uint Immediate = 1 << 6, DirectionIn = 1 << 16;

    public ulong Parameter;
    public uint Status;
    public uint Control;

    public Trb(TrbType type, ulong parameter = 0, int status = 0, uint flags = 0) =>
        (Parameter, Status, Control) = (parameter, (uint)status, flags | ((uint)type << 10));

    public readonly TrbType Type => (TrbType)((Control >> 10) & 0x3F);

    /// <summary>How many bytes a transfer's block asks for.</summary>
    public readonly int Length => (int)(Status & 0x1FFFF);

    /// <summary>How many bytes of the block that an event names were not moved.</summary>
    public readonly int Residue => (int)(Status & 0xFF_FFFF);

    public readonly Completion Completion => (Completion)(Status >> 24);

    public readonly KernelError Error => Completion switch
    {
        Completion.Success or Completion.ShortPacket => KernelError.None,
        Completion.Stall => KernelError.BrokenPipe,
        Completion.NoResources or Completion.NoBandwidth or Completion.NoSlots => KernelError.NoSpace,
        _ => KernelError.IOError,
    };

    public readonly int Slot => (int)(Control >> 24);

    public readonly int EndpointIndex => (int)(Control >> 16) & 0x1F;

    /// <summary>The flags that aim a command at a slot, and at one of its endpoints.</summary>
    public static uint Target(int slot, int endpointIndex = 0) => ((uint)slot << 24) | ((uint)endpointIndex << 16);
}
