using System.Text;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// Shows the line being edited. The serial terminal and the screen may differ in width, so nothing here depends on
/// where a row wraps: typing at the end is echoed as it is, and a line too long for one row moves to a fresh row when
/// it is edited, where it scrolls sideways.
/// </summary>
internal sealed class LineView(string prompt, int columns, Action<string> write)
{
    private const int LeastRoom = 8;

    // The last column stays empty, because terminals disagree about where the cursor is after it.
    private readonly int _room = Math.Max(columns - prompt.Length - 1, LeastRoom);

    private int _firstShown;
    private int _cursorOffset;
    private bool _scrolls;

    public void Begin()
    {
        write(prompt);
        (_firstShown, _cursorOffset, _scrolls) = (0, 0, false);
    }

    /// <summary>Shows a character that was just added at the end.</summary>
    public void Append(List<Rune> line)
    {
        if (_scrolls)
        {
            Redraw(line, line.Count);
            return;
        }

        write(Show(line[^1]));
        _cursorOffset += WidthOf(line[^1]);
    }

    public void Redraw(List<Rune> line, int cursor)
    {
        string start = _cursorOffset > _room ? "\n" + prompt : Left(_cursorOffset);
        _scrolls = Fit(line, 0, _room) < line.Count;
        _firstShown = _scrolls ? Math.Min(_firstShown, cursor) : 0;
        _cursorOffset = Width(line, _firstShown, cursor);
        while (_cursorOffset > _room)
            _cursorOffset -= WidthOf(line[_firstShown++]);

        int end = Fit(line, _firstShown, _room);
        write($"{start}{Show(line, _firstShown, end)}\e[K{Left(Width(line, cursor, end))}");
    }

    /// <summary>Leaves the whole line on view, with a mark after it, and goes to the next row.</summary>
    public void Finish(List<Rune> line, int cursor, string mark = "") => write(_scrolls
        ? $"{Left(_cursorOffset)}\e[K{Show(line, 0, line.Count)}{mark}\n"
        : $"{Show(line, cursor, line.Count)}{mark}\n");

    private static string Left(int count) => count > 0 ? $"\e[{count}D" : "";

    private static int WidthOf(Rune character) => TextWidth.Of(character.Value);

    private static string Show(Rune character) => character.Value == '\t' ? " " : character.ToString();

    private static string Show(List<Rune> line, int start, int end) => string.Concat(line[start..end].Select(Show));

    private static int Width(List<Rune> line, int start, int end) => line[start..end].Sum(WidthOf);

    /// <summary>The end of the longest run from a start that takes no more than so many columns.</summary>
    private static int Fit(List<Rune> line, int start, int room)
    {
        while (start < line.Count && (room -= WidthOf(line[start])) >= 0)
            start++;
        return start;
    }
}
