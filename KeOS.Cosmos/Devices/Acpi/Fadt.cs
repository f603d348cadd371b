using System.Buffers.Binary;

namespace KeOS.Cosmos.Devices;

/// <summary>The fixed hardware's ports, from the FADT (ACPI 6.5, section 5.2.9). An absent one is zero.</summary>
internal sealed class Fadt(byte[] table)
{
    private const uint PowerButtonNeedsAml = 1 << 4;
    private const uint ResetRegisterSupported = 1 << 10;
    private const byte IoSpace = 1;
    private const long TimerTicksPerSecond = 3_579_545;
    private const uint TimerMask = 0xFF_FFFF;

    public Pa Dsdt => new(Wide(140) != 0 ? Wide(140) : Field(40));

    /// <summary>The line of the system control interrupt (SCI), which announces all events.</summary>
    public int EventIrq => (ushort)Field(46);

    public bool HasFixedPowerButton => (Field(112) & PowerButtonNeedsAml) == 0 && FixedEvents.Length > 0;

    /// <summary>The PM1a and PM1b event blocks.</summary>
    public EventBlock[] FixedEvents =>
        Present(new(Port(56, extendedAt: 148), (byte)Field(88)), new(Port(60, extendedAt: 160), (byte)Field(88)));

    /// <summary>The GPE0 and GPE1 blocks, whose events only an AML interpreter can serve.</summary>
    public EventBlock[] GeneralEvents =>
        Present(new(Port(80, extendedAt: 220), (byte)Field(92)), new(Port(84, extendedAt: 232), (byte)Field(93)));

    public ushort SmiCommandPort => (ushort)Field(48);

    public byte AcpiEnableCommand => (byte)Field(52);

    public ushort Pm1aControlPort => Port(64, extendedAt: 172);

    public ushort Pm1bControlPort => Port(68, extendedAt: 184);

    public ushort ResetPort => (Field(112) & ResetRegisterSupported) != 0 ? GenericPort(116) : (ushort)0;

    public byte ResetValue => table.Length > 128 ? table[128] : (byte)0;

    /// <summary>The power management timer. Its low 24 bits count whether it is 24 or 32 bits wide.</summary>
    public ReferenceTimer? Timer
    {
        get
        {
            ushort number = Port(76, extendedAt: 208);
            var port = new PortRange(number, sizeof(uint));
            return number == 0 ? null : new("the ACPI timer", () => port.Read32(0), TimerMask, TimerTicksPerSecond);
        }
    }

    private static EventBlock[] Present(params EventBlock[] blocks) => Array.FindAll(blocks, block => block.IsPresent);

    private ushort Port(int offset, int extendedAt) =>
        Field(offset) != 0 ? (ushort)Field(offset) : GenericPort(extendedAt);

    private ushort GenericPort(int offset) => (byte)Field(offset) == IoSpace ? (ushort)Field(offset + 4) : (ushort)0;

    private ulong Wide(int offset) => Field(offset) | ((ulong)Field(offset + 4) << 32);

    // Older revisions of the table are shorter.
    private uint Field(int offset) =>
        offset + sizeof(uint) <= table.Length ? BinaryPrimitives.ReadUInt32LittleEndian(table.AsSpan(offset)) : 0;
}
