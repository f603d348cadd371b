using System.Buffers.Binary;
using System.Text;

namespace KeOS.Cosmos.Devices;

/// <summary>
/// Finds the firmware's tables (ACPI 6.5, section 5.2). One with an impossible length is ignored. A wrong
/// checksum gets only a warning, because firmware often patches a sound table and forgets to sum it again.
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
        if (rootPointer.Length < RootPointerSize || !rootPointer.StartsWith("RSD PTR "u8))
            return;
        CheckSum("the root pointer", rootPointer[..RootPointerSize]);

        // Firmware offers a list of 64-bit addresses and an older one of 32-bit addresses. Either may be broken.
        if (rootPointer.Length >= ExtendedRootPointerSize && rootPointer[15] >= 2)
            LoadListed(new Pa(BinaryPrimitives.ReadUInt64LittleEndian(rootPointer[24..])), sizeof(ulong));
        if (_tables.Count == 0)
            LoadListed(new Pa(BinaryPrimitives.ReadUInt32LittleEndian(rootPointer[16..])), sizeof(uint));
    }

    public static DeviceMemory? Load(Pa address)
    {
        if (address.Value == 0
            || !Machine.Bus.Map(address, HeaderSize, DeviceMemoryKind.FirmwareTable).TryGet(out DeviceMemory? header))
            return null;

        int length = BinaryPrimitives.ReadInt32LittleEndian(header.Bytes[4..]);
        string name = $"the table {Encoding.ASCII.GetString(header.Bytes[..4])}";
        if (length is >= HeaderSize and <= MaxTableSize
            && Machine.Bus.Map(address, length, DeviceMemoryKind.FirmwareTable).TryGet(out DeviceMemory? table))
        {
            CheckSum(name, table.Bytes);
            return table;
        }

        Log.Warn($"acpi: {name} is damaged, and is ignored");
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

    private static void CheckSum(string name, ReadOnlySpan<byte> bytes)
    {
        byte sum = 0;
        foreach (byte value in bytes)
            sum += value;
        if (sum != 0)
            Log.Warn($"acpi: {name} has a wrong checksum, but is used");
    }

    private void LoadListed(Pa list, int entrySize)
    {
        if (Load(list) is not { } root)
            return;
        for (Span<byte> entries = root.Bytes[HeaderSize..]; entries.Length >= entrySize; entries = entries[entrySize..])
        {
            ulong address = entrySize == sizeof(ulong)
                ? BinaryPrimitives.ReadUInt64LittleEndian(entries)
                : BinaryPrimitives.ReadUInt32LittleEndian(entries);
            if (Load(new Pa(address)) is { } table)
                _tables.Add(table);
        }
    }
}
