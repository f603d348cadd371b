using System.Buffers.Binary;

namespace KeOS.Cosmos.Drivers;

/// <summary>Reads the CPUs and interrupt controllers from the MADT (ACPI 6.5, section 5.2.12).</summary>
internal static class Madt
{
    private const int FirstEntry = 44;
    private const int ProcessorEnabled = 1;
    private const int ActiveLow = 3;
    private const int LevelTriggered = 3;

    private enum Entry : byte
    {
        LocalApic = 0,
        IoApic = 1,
        InterruptOverride = 2,
        LocalApicAddress = 5,
    }

    public static InterruptTopology? Parse(ReadOnlySpan<byte> table)
    {
        if (table.Length < FirstEntry)
            return null;

        var topology = new InterruptTopology { LocalApic = new Pa(UInt32(table, AcpiTables.HeaderSize)) };
        for (ReadOnlySpan<byte> rest = table[FirstEntry..]; rest.Length >= 2
            && rest[1] >= 2
            && rest[1] <= rest.Length; rest = rest[rest[1]..])
            Add(topology, rest[..rest[1]]);
        return topology.CpuApicIds.Count > 0 && topology.IoApics.Count > 0 ? topology : null;
    }

    private static void Add(InterruptTopology topology, ReadOnlySpan<byte> entry)
    {
        switch ((Entry)entry[0])
        {
            case Entry.LocalApic when entry.Length >= 8 && (UInt32(entry, 4) & ProcessorEnabled) != 0:
                topology.CpuApicIds.Add(entry[3]);
                break;
            case Entry.IoApic when entry.Length >= 12:
                topology.IoApics.Add((new Pa(UInt32(entry, 4)), (int)UInt32(entry, 8)));
                break;
            case Entry.InterruptOverride when entry.Length >= 10:
                topology.IsaOverrides.Add(
                    (entry[3], (int)UInt32(
                        entry, 4), (entry[8] & 3) == ActiveLow, ((entry[8] >> 2) & 3) == LevelTriggered));
                break;
            case Entry.LocalApicAddress when entry.Length >= 12:
                topology.LocalApic = new Pa(BinaryPrimitives.ReadUInt64LittleEndian(entry[4..]));
                break;
        }
    }

    private static uint UInt32(ReadOnlySpan<byte> bytes, int offset) =>
        BinaryPrimitives.ReadUInt32LittleEndian(bytes[offset..]);
}
