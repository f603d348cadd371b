using System.Buffers.Binary;

namespace KeOS.Cosmos.Devices;

/// <summary>Reads the CPUs and interrupt controllers from the MADT (ACPI 6.5, section 5.2.12).</summary>
internal static class Madt
{
    private const int FirstEntry = 44;
    private const int ProcessorEnabled = 1;
    private const int ActiveHigh = 1;
    private const int ActiveLow = 3;
    private const int LevelTriggered = 3;

    private enum Entry : byte
    {
        LocalApic = 0,
        IoApic = 1,
        InterruptOverride = 2,
        LocalApicAddress = 5,
        LocalX2Apic = 9,
    }

    /// <summary>
    /// Null if the table names no CPU or no I/O APIC. ACPI's own interrupt is active low unless an entry says
    /// otherwise. It is taken on its edge, so that a device which shares the line and has no driver cannot hang a CPU.
    /// </summary>
    public static InterruptTopology? Parse(ReadOnlySpan<byte> table, int? eventIrq = null)
    {
        if (table.Length < FirstEntry)
            return null;

        var topology = new InterruptTopology { LocalApic = new Pa(UInt32(table, AcpiTables.HeaderSize)) };
        if (eventIrq is { } irq)
            topology.IsaOverrides.Add((irq, irq, IsActiveLow: true, IsLevelTriggered: false));
        for (ReadOnlySpan<byte> rest = table[FirstEntry..]; rest.Length >= 2
            && rest[1] >= 2
            && rest[1] <= rest.Length; rest = rest[rest[1]..])
            Add(topology, rest[..rest[1]], eventIrq);
        return topology.CpuApicIds.Count > 0 && topology.IoApics.Count > 0 ? topology : null;
    }

    private static void Add(InterruptTopology topology, ReadOnlySpan<byte> entry, int? eventIrq)
    {
        switch ((Entry)entry[0])
        {
            case Entry.LocalApic when entry.Length >= 8 && (UInt32(entry, 4) & ProcessorEnabled) != 0:
                AddCpu(topology, entry[3] == byte.MaxValue ? -1 : entry[3]);
                break;
            case Entry.LocalX2Apic when entry.Length >= 16 && (UInt32(entry, 8) & ProcessorEnabled) != 0:
                AddCpu(topology, (int)UInt32(entry, 4));
                break;
            case Entry.IoApic when entry.Length >= 12:
                topology.IoApics.Add((new Pa(UInt32(entry, 4)), (int)UInt32(entry, 8)));
                break;
            case Entry.InterruptOverride when entry.Length >= 10:
                (int irq, int input, int polarity) = (entry[3], (int)UInt32(entry, 4), entry[8] & 3);
                topology.IsaOverrides.Add(irq == eventIrq
                    ? (irq, input, polarity != ActiveHigh, false)
                    : (irq, input, polarity == ActiveLow, ((entry[8] >> 2) & 3) == LevelTriggered));
                break;
            case Entry.LocalApicAddress when entry.Length >= 12:
                topology.LocalApic = new Pa(BinaryPrimitives.ReadUInt64LittleEndian(entry[4..]));
                break;
        }
    }

    // An id of all ones marks an empty place, and some firmware lists each CPU in both forms.
    private static void AddCpu(InterruptTopology topology, int apicId)
    {
        if (apicId >= 0 && !topology.CpuApicIds.Contains(apicId))
            topology.CpuApicIds.Add(apicId);
    }

    private static uint UInt32(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes[offset..]);
}
