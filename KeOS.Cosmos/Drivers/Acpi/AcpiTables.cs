using System.Buffers.Binary;
using System.Text;

namespace KeOS.Cosmos.Drivers;

/// <summary>
/// Finds the firmware's tables (ACPI 6.5, section 5.2). A table with a bad length or checksum is ignored.
/// </summary>
internal sealed class AcpiTables
{
    public const int HeaderSize = 36;

    private const int MaxTableSize = 4 << 20;
    private const int RootPointerSize = 20;
    private const int ExtendedRootPointerSize = 36;

    private readonly List<DeviceMemory> _tables = [];

    /// <summary>Reads every table that the root pointer lists.</summary>
    public AcpiTables(ReadOnlySpan<byte> rootPointer)
    {
        if (rootPointer.Length < RootPointerSize
            || !rootPointer.StartsWith("RSD PTR "u8)
            || !SumsToZero(rootPointer[..RootPointerSize]))
            return;

        ulong extended = rootPointer.Length >= ExtendedRootPointerSize && rootPointer[15] >= 2
            ? BinaryPrimitives.ReadUInt64LittleEndian(rootPointer[24..])
            : 0;
        int entrySize = extended != 0 ? sizeof(ulong) : sizeof(uint);
        if (Load(new Pa(
            extended != 0 ? extended : BinaryPrimitives.ReadUInt32LittleEndian(rootPointer[16..]))) is not { } root)
            return;

        for (Span<byte> entries = root.Bytes[HeaderSize..]; entries.Length >= entrySize; entries = entries[entrySize..])
        {
            ulong address = extended != 0
                ? BinaryPrimitives.ReadUInt64LittleEndian(entries)
                : BinaryPrimitives.ReadUInt32LittleEndian(entries);
            if (Load(new Pa(address)) is { } table)
                _tables.Add(table);
        }
    }

    public static DeviceMemory? Load(Pa address)
    {
        if (address.Value == 0
            || !Machine.Bus.Map(address, HeaderSize, DeviceMemoryKind.FirmwareTable).TryGet(out DeviceMemory? header))
            return null;

        int length = BinaryPrimitives.ReadInt32LittleEndian(header.Bytes[4..]);
        if (length is >= HeaderSize and <= MaxTableSize
            && Machine.Bus.Map(address, length, DeviceMemoryKind.FirmwareTable).TryGet(out DeviceMemory? table)
            && SumsToZero(table.Bytes))
        {
            return table;
        }

        Log.Info($"acpi: ignoring the damaged table {Encoding.ASCII.GetString(header.Bytes[..4])}");
        return null;
    }

    /// <summary>The table with the signature, or an empty span.</summary>
    public ReadOnlySpan<byte> Find(ReadOnlySpan<byte> signature)
    {
        foreach (DeviceMemory table in _tables)
        {
            if (table.Bytes.StartsWith(signature))
                return table.Bytes;
        }

        return [];
    }

    private static bool SumsToZero(ReadOnlySpan<byte> bytes)
    {
        byte sum = 0;
        foreach (byte value in bytes)
            sum += value;
        return sum == 0;
    }
}
