using System.Buffers.Binary;

namespace KeOS.Cosmos.Devices;

/// <summary>The counters of known speed that a PC may have. Firmware can leave out or stop any of them.</summary>
internal static class ReferenceTimers
{
    /// <summary>The best comes first. Each is started only when the caller gets to it.</summary>
    public static IEnumerable<ReferenceTimer> Find(AcpiTables tables, Fadt fadt)
    {
        if (fadt.Timer is { } acpi)
            yield return acpi;
        if (StartHpet(tables.Find("HPET"u8)) is { } hpet)
            yield return hpet;
        yield return StartPit();
    }

    // IA-PC HPET specification 1.0a, sections 2.3 and 3.2.4.
    private static ReferenceTimer? StartHpet(ReadOnlySpan<byte> table)
    {
        const int AddressOffset = 44, RegistersSize = 0x400;
        const int PeriodRegister = 0x04, ConfigurationRegister = 0x10, CounterRegister = 0xF0;
        const uint Enable = 1, LongestPeriod = 100_000_000;
        const long FemtosecondsPerSecond = 1_000_000_000_000_000;

        if (table.Length < AddressOffset + sizeof(ulong))
            return null;
        var address = new Pa(BinaryPrimitives.ReadUInt64LittleEndian(table[AddressOffset..]));
        if (!Machine.Bus.Map(address, RegistersSize, DeviceMemoryKind.Registers).TryGet(out DeviceMemory? registers))
            return null;
        uint period = registers.Read32(PeriodRegister);
        if (period is 0 or > LongestPeriod)
            return null;
        registers.Write32(ConfigurationRegister, registers.Read32(ConfigurationRegister) | Enable);
        return new("the HPET", () => registers.Read32(CounterRegister), uint.MaxValue, FemtosecondsPerSecond / period);
    }

    // Channel 2 of the Intel 8254, which raises no interrupt. It counts down while its gate is open.
    private static ReferenceTimer StartPit()
    {
        const int Channel = 2, Command = 3;
        const byte CountRepeatedly = 0xB4, Latch = 0x80, Gate = 1 << 0, Speaker = 1 << 1;
        const long TicksPerSecond = 1_193_182;

        var control = new PortRange(0x61, 1);
        var pit = new PortRange(0x40, 4);
        control.Write8(0, (byte)((control.Read8(0) & ~Speaker) | Gate));
        pit.Write8(Command, CountRepeatedly);
        pit.Write8(Channel, 0);
        pit.Write8(Channel, 0);
        return new("the PIT", Read, ushort.MaxValue, TicksPerSecond);

        uint Read()
        {
            pit.Write8(Command, Latch);
            return (ushort)-(pit.Read8(Channel) | (pit.Read8(Channel) << 8));
        }
    }
}
