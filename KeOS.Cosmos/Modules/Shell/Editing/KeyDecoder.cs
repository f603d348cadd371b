using System.Buffers;
using System.Text;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Shell;

/// <summary>
/// Turns a terminal's bytes into keys, one byte at a time, so that it never takes more than its line.
/// </summary>
internal sealed class KeyDecoder
{
    private const int LongestSequence = 16;
    private const int ControlOffset = '@';

    private readonly byte[] _pending = new byte[LongestSequence];
    private int _length;
    private bool _followsReturn;

    /// <summary>The character, after <see cref="EditKey.Character"/>.</summary>
    public Rune Character { get; private set; }

    public EditKey Decode(byte value)
    {
        bool endsCrLf = _followsReturn && value == '\n';
        _followsReturn = value == '\r';
        if (endsCrLf)
            return EditKey.None;

        // A control key abandons whatever was begun, so Enter always works.
        if (value is < (byte)' ' or 0x7F)
        {
            (_pending[0], _length) = (value, value == '\e' ? 1 : 0);
            return ControlKey(value);
        }

        _pending[_length++] = value;
        return _pending[0] == '\e' ? DecodeEscape(value) : DecodeText(value);
    }

    private static EditKey ControlKey(byte value) => (char)(value ^ ControlOffset) switch
    {
        'M' or 'J' => EditKey.Enter,
        'I' => EditKey.Tab,
        'H' or '?' => EditKey.Backspace,
        'D' => EditKey.Delete,
        'B' => EditKey.Left,
        'F' => EditKey.Right,
        'A' => EditKey.Home,
        'E' => EditKey.End,
        'P' => EditKey.Up,
        'N' => EditKey.Down,
        'U' => EditKey.EraseToStart,
        'K' => EditKey.EraseToEnd,
        'W' => EditKey.EraseWord,
        'L' => EditKey.ClearScreen,
        'C' => EditKey.Cancel,
        _ => EditKey.None,
    };

    private static EditKey EscapeKey(string sequence) => sequence switch
    {
        "[A" or "OA" => EditKey.Up,
        "[B" or "OB" => EditKey.Down,
        "[C" or "OC" => EditKey.Right,
        "[D" or "OD" => EditKey.Left,
        "[H" or "OH" or "[1~" or "[7~" => EditKey.Home,
        "[F" or "OF" or "[4~" or "[8~" => EditKey.End,
        "[3~" => EditKey.Delete,
        "[1;5D" or "b" => EditKey.WordLeft,
        "[1;5C" or "f" => EditKey.WordRight,
        _ => EditKey.None,
    };

    private EditKey DecodeEscape(byte value)
    {
        bool isUnfinished = _length == 2 ? value is (byte)'[' or (byte)'O' : value < '@';
        if (isUnfinished && _length < LongestSequence)
            return EditKey.None;
        string sequence = Encoding.ASCII.GetString(_pending, 1, _length - 1);
        _length = 0;
        return EscapeKey(sequence);
    }

    private EditKey DecodeText(byte value)
    {
        OperationStatus status = Rune.DecodeFromUtf8(_pending.AsSpan(0, _length), out Rune character, out int used);
        if (status == OperationStatus.NeedMoreData)
            return EditKey.None;

        // A broken character is dropped, but not the good byte that showed it to be broken.
        bool isLeftOver = used < _length;
        _length = 0;
        Character = character;
        return isLeftOver ? Decode(value) : status == OperationStatus.Done ? EditKey.Character : EditKey.None;
    }
}
