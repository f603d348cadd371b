namespace KeOS.Cosmos.Devices;

/// <summary>
/// A block of ACPI event registers (ACPI 6.5, section 4.8). Its first half has a status bit for each event, which is
/// cleared by writing a one, and its second half has the bits that let each event interrupt.
/// </summary>
internal readonly struct EventBlock(ushort port, int length)
{
    public bool IsPresent => port != 0 && length >= 2;

    /// <summary>The size of each half, in bytes.</summary>
    public int Size => length / 2;

    public PortRange Status => new(port, Size);

    public PortRange Enable => new((ushort)(port + Size), Size);
}
