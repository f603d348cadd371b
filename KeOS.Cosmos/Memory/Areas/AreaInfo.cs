namespace KeOS.Cosmos.Memory;

/// <summary>A snapshot of one area, which prints as a line of <c>/proc/PID/maps</c>.</summary>
internal readonly record struct AreaInfo(
    Va Start, Va End, VmFlags Flags, ulong Offset, ulong Device, ulong Inode, object? Label)
{
    // Linux pads each line so that the names start in this column.
    private const int LabelColumn = 73;

    public string Mode =>
        $"{Letter(VmFlags.Read, 'r')}{Letter(VmFlags.Write, 'w')}{Letter(VmFlags.Exec, 'x')}" +
        $"{Letter(VmFlags.Shared, 's', 'p')}";

    public static AreaInfo Of(VmArea area)
    {
        (ulong device, ulong inode) = area.File?.Identity ?? default;
        ulong offset = area.File is null ? 0 : area.FirstIndex * Page.Size;
        return new AreaInfo(area.Start, area.End, area.Flags, offset, device, inode, area.Label);
    }

    public override string ToString()
    {
        string line = $"{Start.Value:x8}-{End.Value:x8} {Mode} {Offset:x8} {Device >> 8:x2}:{(byte)Device:x2} {Inode} ";
        return Label is null ? line : line.PadRight(LabelColumn) + Label;
    }

    private char Letter(VmFlags flag, char letter, char otherwise = '-') => (Flags & flag) != 0 ? letter : otherwise;
}
