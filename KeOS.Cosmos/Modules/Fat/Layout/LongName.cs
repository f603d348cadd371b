using System.Buffers.Binary;
using System.Text;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Fat;

/// <summary>
/// A long name is UTF-16, spread over the slots before its entry, 13 characters to each and the last part first
/// (section 7).
/// </summary>
internal static class LongName
{
    private const int PartLength = 13;
    private const int MostParts = 20;
    private const int ChecksumOffset = 13;
    private const byte IsLastPart = 0x40;
    private const string Forbidden = "\"*/:<>?\\|";

    private static ReadOnlySpan<byte> Offsets => [1, 3, 5, 7, 9, 14, 16, 18, 20, 22, 24, 28, 30];

    /// <summary>Whether Windows could open a file of this name.</summary>
    public static bool IsAllowed(ReadOnlySpan<byte> name)
    {
        foreach (byte next in name)
        {
            if (next < ' ' || Forbidden.Contains((char)next))
                return false;
        }

        return System.Text.Unicode.Utf8.IsValid(name) && name[^1] is not ((byte)'.' or (byte)' ');
    }

    /// <summary>All the slots of an entry with a long name.</summary>
    public static byte[] Compose(string name, Slot entry)
    {
        int partCount = (name.Length + PartLength - 1) / PartLength;
        byte[] slots = new byte[(partCount + 1) * Slot.Size];
        string padded = $"{name}\0".PadRight(partCount * PartLength, '\uFFFF');
        for (int part = 0; part < partCount; part++)
        {
            var slot = new Slot(slots.AsSpan((partCount - 1 - part) * Slot.Size));
            slot.Bytes[0] = (byte)((part + 1) | (part == partCount - 1 ? IsLastPart : 0));
            slot.Attributes = Slot.LongNamePart;
            slot.Bytes[ChecksumOffset] = ShortName.Checksum(entry);
            for (int index = 0; index < PartLength; index++)
                BinaryPrimitives.WriteUInt16LittleEndian(
                    slot.Bytes[Offsets[index]..], padded[(part * PartLength) + index]);
        }

        entry.Bytes.CopyTo(slots.AsSpan(partCount * Slot.Size));
        return slots;
    }

    /// <summary>
    /// The long name of the entry in the last of some slots, and how many slots it takes. Null if it has none that is
    /// whole, or none that a path can hold.
    /// </summary>
    public static string? Read(Span<byte> slots, out int partCount)
    {
        byte checksum = ShortName.Checksum(new Slot(slots[^Slot.Size..]));
        var text = new StringBuilder();
        for (partCount = 1; partCount <= MostParts && (partCount + 1) * Slot.Size <= slots.Length; partCount++)
        {
            var slot = new Slot(slots[^((partCount + 1) * Slot.Size)..]);
            if (!slot.IsLongNamePart || (slot.Bytes[0] & ~IsLastPart) != partCount
                || slot.Bytes[ChecksumOffset] != checksum)
                break;
            foreach (byte offset in Offsets)
                text.Append((char)BinaryPrimitives.ReadUInt16LittleEndian(slot.Bytes[offset..]));
            if ((slot.Bytes[0] & IsLastPart) != 0)
                return IfUsable(text.ToString().Split('\0')[0]);
        }

        partCount = 0;
        return null;
    }

    // Half of a surrogate pair would not survive the way to UTF-8 and back.
    private static string? IfUsable(string name) =>
        name is not ("" or "." or "..") && !name.Contains('/')
        && Encoding.UTF8.GetBytes(name) is { Length: <= Vfs.MaxName } bytes && Encoding.UTF8.GetString(bytes) == name
            ? name
            : null;
}
