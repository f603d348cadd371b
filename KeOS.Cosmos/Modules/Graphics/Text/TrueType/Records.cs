namespace KeOS.Cosmos.Graphics;

/// <summary>Searches a font's arrays of records, which are sorted by a key of two or four bytes.</summary>
internal static class Records
{
    /// <summary>The offset of the first record whose key is at least the wanted one, or -1.</summary>
    public static int FindFirstAtLeast(FileBytes records, int recordSize, int keyOffset, int keySize, uint wanted)
    {
        int count = records.Length / recordSize;
        (int low, int high) = (0, count);
        while (low < high)
        {
            int middle = (low + high) / 2;
            int at = (middle * recordSize) + keyOffset;
            if ((keySize == sizeof(ushort) ? records.BigUInt16(at) : records.BigUInt32(at)) < wanted)
                low = middle + 1;
            else
                high = middle;
        }

        return low < count ? low * recordSize : -1;
    }
}
