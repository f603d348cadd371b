namespace KeOS.Cosmos.Ffs;

/// <summary>A copy of a record, with a key to sort it by.</summary>
internal sealed class DirectoryName(long key, byte[] name, RecordHeader header)
{
    public long Key { get; set; } = key;

    public byte[] Name => name;

    public RecordHeader Header => header;

    public static void Sort(List<DirectoryName> names)
    {
        // Sorting plain numbers beside the names needs no call for each comparison.
        long[] keys = new long[names.Count];
        for (int i = 0; i < keys.Length; i++)
            keys[i] = names[i].Key;
        keys.AsSpan().Sort(System.Runtime.InteropServices.CollectionsMarshal.AsSpan(names));
    }
}
