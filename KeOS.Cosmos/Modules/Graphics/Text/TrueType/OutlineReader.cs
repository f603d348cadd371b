namespace KeOS.Cosmos.Graphics;

/// <summary>
/// Reads one glyph of the 'glyf' table, which has contours of its own or is made of other glyphs. The limits stop a
/// glyph that contains itself, or that multiplies its parts at each level.
/// </summary>
internal sealed class OutlineReader
{
    private const int HeaderSize = 10;
    private const int DeepestNesting = 8;
    private const int MostParts = 256;
    private const int MostPoints = 8192;

    private readonly TrueTypeFile _file;
    private readonly List<OutlinePoint> _points = [];
    private int _parts;

    private OutlineReader(TrueTypeFile file) => _file = file;

    [Flags]
    private enum PointFlags : byte
    {
        OnCurve = 0x01,
        XIsByte = 0x02,
        YIsByte = 0x04,
        Repeats = 0x08,
        XIsSameOrPositive = 0x10,
        YIsSameOrPositive = 0x20,
    }

    [Flags]
    private enum PartFlags : ushort
    {
        ArgumentsAreWords = 0x01,
        ArgumentsAreOffsets = 0x02,
        HasScale = 0x08,
        MoreFollow = 0x20,
        HasTwoScales = 0x40,
        HasMatrix = 0x80,
    }

    public static List<OutlinePoint> Read(TrueTypeFile file, int glyph)
    {
        var reader = new OutlineReader(file);
        reader.Add(glyph, depth: 0);
        return reader._points;
    }

    private static PointFlags[] ReadFlags(ref FileBytes data, int count)
    {
        var flags = new PointFlags[count];
        for (int index = 0; index < count;)
        {
            var flag = (PointFlags)data[0];
            bool repeats = flag.HasFlag(PointFlags.Repeats);
            int times = Math.Min(repeats ? data[1] + 1 : 1, count - index);
            flags.AsSpan(index, times).Fill(flag);
            index += times;
            data = data.From(repeats ? 2 : 1);
        }

        return flags;
    }

    // Each coordinate is stored as its distance from the one before, in no, one or two bytes.
    private static int[] ReadAxis(
        ref FileBytes data, PointFlags[] flags, PointFlags isByte, PointFlags isSameOrPositive)
    {
        int[] values = new int[flags.Length];
        for (int index = 0, value = 0; index < flags.Length; index++)
        {
            bool hasOther = flags[index].HasFlag(isSameOrPositive);
            (int distance, int size) = flags[index].HasFlag(isByte) ? (hasOther ? data[0] : -data[0], 1)
                : hasOther ? (0, 0)
                : (data.BigInt16(0), 2);
            values[index] = value += distance;
            data = data.From(size);
        }

        return values;
    }

    private static int ReadArgument(ref FileBytes data, PartFlags flags)
    {
        bool isWord = flags.HasFlag(PartFlags.ArgumentsAreWords);
        int value = flags.HasFlag(PartFlags.ArgumentsAreOffsets)
            ? isWord ? data.BigInt16(0) : (sbyte)data[0]
            : isWord ? data.BigUInt16(0) : data[0];
        data = data.From(isWord ? 2 : 1);
        return value;
    }

    private static float ReadFraction(ref FileBytes data)
    {
        float value = data.BigInt16(0) / 16384f;
        data = data.From(2);
        return value;
    }

    private void Add(int glyph, int depth)
    {
        if (depth > DeepestNesting || ++_parts > MostParts)
            throw _file.Damage($"glyph {glyph} is part of one with too many parts");
        FileBytes data = _file.OutlineOf(glyph);
        int contours = data.Length == 0 ? 0 : data.BigInt16(0);
        if (contours > 0)
            AddContours(data.Slice(HeaderSize, 2 * contours), data.From(HeaderSize + (2 * contours)));
        else if (contours < 0)
            AddParts(data.From(HeaderSize), depth);
    }

    private void AddContours(FileBytes ends, FileBytes data)
    {
        int count = ends.BigUInt16(ends.Length - 2) + 1;
        if (_points.Count + count > MostPoints)
            throw _file.Damage($"a glyph has more than {MostPoints} points");

        // The hinting instructions are passed over.
        data = data.From(2 + data.BigUInt16(0));
        PointFlags[] flags = ReadFlags(ref data, count);
        int[] xs = ReadAxis(ref data, flags, PointFlags.XIsByte, PointFlags.XIsSameOrPositive);
        int[] ys = ReadAxis(ref data, flags, PointFlags.YIsByte, PointFlags.YIsSameOrPositive);
        for (int at = 0, index = 0; at < ends.Length; at += 2)
        {
            int end = ends.BigUInt16(at);
            if (end < index || end >= count)
                throw _file.Damage("a glyph's contours are out of order");
            for (; index <= end; index++)
                _points.Add(new(xs[index], ys[index], flags[index].HasFlag(PointFlags.OnCurve), index == end));
        }
    }

    private void AddParts(FileBytes data, int depth)
    {
        int whole = _points.Count;
        for (PartFlags flags = PartFlags.MoreFollow; flags.HasFlag(PartFlags.MoreFollow);)
        {
            (flags, int part) = ((PartFlags)data.BigUInt16(0), _points.Count);
            Add(data.BigUInt16(2), depth + 1);
            data = data.From(4);
            (int first, int second) = (ReadArgument(ref data, flags), ReadArgument(ref data, flags));
            Transform(part, ref data, flags);
            if (flags.HasFlag(PartFlags.ArgumentsAreOffsets))
                Move(part, first, second);
            else
                Join(part, fixedPoint: whole + first, movingPoint: part + second);
        }
    }

    private void Transform(int start, ref FileBytes data, PartFlags flags)
    {
        (float xx, float xy, float yx, float yy) = (1, 0, 0, 1);
        if (flags.HasFlag(PartFlags.HasScale))
            xx = yy = ReadFraction(ref data);
        else if (flags.HasFlag(PartFlags.HasTwoScales))
            (xx, yy) = (ReadFraction(ref data), ReadFraction(ref data));
        else if (flags.HasFlag(PartFlags.HasMatrix))
            (xx, xy, yx, yy) =
                (ReadFraction(ref data), ReadFraction(ref data), ReadFraction(ref data), ReadFraction(ref data));

        for (int index = start; index < _points.Count; index++)
        {
            OutlinePoint point = _points[index];
            _points[index] = point with { X = (xx * point.X) + (yx * point.Y), Y = (xy * point.X) + (yy * point.Y) };
        }
    }

    private void Join(int start, int fixedPoint, int movingPoint)
    {
        if (fixedPoint >= start || movingPoint >= _points.Count)
            throw _file.Damage("a glyph's parts are joined at a point that they do not have");
        Move(start, _points[fixedPoint].X - _points[movingPoint].X, _points[fixedPoint].Y - _points[movingPoint].Y);
    }

    private void Move(int start, float right, float up)
    {
        for (int index = start; index < _points.Count; index++)
            _points[index] = _points[index] with { X = _points[index].X + right, Y = _points[index].Y + up };
    }
}
