namespace KeOS.Cosmos.Graphics;

/// <summary>A font's 'cmap' table, which says which glyph shows each character of Unicode.</summary>
internal sealed class CharacterMap
{
    private const int UnicodePlatform = 0, WindowsPlatform = 3;
    private const int WindowsBasicPlane = 1, WindowsAllPlanes = 10;
    private const int SegmentFormat = 4, GroupFormat = 12;
    private const int GroupSize = 12;
    private const int MissingGlyph = 0;

    private readonly FileBytes _map;
    private readonly int _format;

    public CharacterMap(FileBytes table)
    {
        // Only the format with groups reaches past U+FFFF, so that one is preferred.
        for (int index = 0; index < table.BigUInt16(2); index++)
        {
            FileBytes entry = table.From(4 + (8 * index));
            if ((entry.BigUInt16(0), entry.BigUInt16(2))
                is not ((UnicodePlatform, _) or (WindowsPlatform, WindowsBasicPlane or WindowsAllPlanes)))
                continue;
            FileBytes map = table.From(entry.BigUInt32(4));
            if (map.BigUInt16(0) is (SegmentFormat or GroupFormat) and var format && format > _format)
                (_map, _format) = (map, format);
        }

        if (_format == 0)
            throw table.Damage("it has no map from Unicode to its glyphs");
    }

    public ushort GlyphOf(int letter) =>
        (ushort)(_format == GroupFormat ? FindInGroups(letter) : FindInSegments(letter));

    // Each group has its first character, its last, and its first glyph.
    private long FindInGroups(int letter)
    {
        FileBytes groups = _map.Slice(16, (long)_map.BigUInt32(12) * GroupSize);
        int at = Records.FindFirstAtLeast(groups, GroupSize, keyOffset: 4, keySize: 4, (uint)letter);
        return at < 0 || letter < groups.BigUInt32(at)
            ? MissingGlyph
            : letter - groups.BigUInt32(at) + groups.BigUInt32(at + 8);
    }

    // Four arrays describe the segments: last characters, first characters, numbers to add, and offsets of lists.
    private int FindInSegments(int letter)
    {
        int arraySize = _map.BigUInt16(6);
        int at = Records.FindFirstAtLeast(_map.Slice(14, arraySize), 2, keyOffset: 0, keySize: 2, (uint)letter);
        int firstAt = 16 + arraySize + at;
        if (at < 0 || letter < _map.BigUInt16(firstAt))
            return MissingGlyph;

        int addend = _map.BigUInt16(firstAt + arraySize);
        int offsetAt = firstAt + (2 * arraySize);
        if (_map.BigUInt16(offsetAt) == 0)
            return letter + addend;
        int listed = _map.BigUInt16(offsetAt + _map.BigUInt16(offsetAt) + (2 * (letter - _map.BigUInt16(firstAt))));
        return listed == MissingGlyph ? MissingGlyph : listed + addend;
    }
}
