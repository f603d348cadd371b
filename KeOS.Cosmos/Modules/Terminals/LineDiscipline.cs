using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Terminals;

/// <summary>Edits and echoes typed bytes, by the rules of <c>termios(3)</c>. Used under the terminal's lock.</summary>
internal sealed class LineDiscipline(TerminalOutput output)
{
    /// <summary>Turns a control character into the letter that names it, and DEL into a question mark.</summary>
    private const byte ControlBit = 0x40;

    private Termios _settings = Termios.Default;
    private bool _isLiteralNext;
    private int _lineStartColumn;

    public CookedInput Input { get; } = new();

    public ref readonly Termios Settings => ref _settings;

    /// <summary>Whether the next byte is plain data whatever it is.</summary>
    public bool IsLiteralNext => _isLiteralNext;

    private bool Echoes => _settings.Has(LocalModes.Echo);

    public void Configure(in Termios settings)
    {
        if (settings.IsCanonical != _settings.IsCanonical)
        {
            Input.FinishLine();
            _isLiteralNext = false;
        }

        _settings = settings;
    }

    /// <summary>
    /// Takes one byte. There must be room for it. A KeOS program gets CR as it is, as the end of a line.
    /// </summary>
    public void Accept(byte value, bool keepsReturn)
    {
        if (_settings.Has(InputModes.StripHighBit))
            value &= 0x7F;
        if (_isLiteralNext)
        {
            _isLiteralNext = false;
            Store(value);
        }
        else if (value == '\r' && keepsReturn)
        {
            EndLine(value);
        }
        else if (value != '\r' || !_settings.Has(InputModes.IgnoreReturn))
        {
            AcceptTranslated(value switch
            {
                (byte)'\r' when _settings.Has(InputModes.ReturnToNewline) => (byte)'\n',
                (byte)'\n' when _settings.Has(InputModes.NewlineToReturn) => (byte)'\r',
                _ => value,
            });
        }

        // Linux drops the rest of an overlong line. Handing it over in parts loses nothing.
        if (!_settings.IsCanonical)
            Input.Release();
        else if (Input.Unfinished.Length == CookedInput.Capacity)
            Input.FinishLine();
    }

    /// <summary>Shows a key as it was typed: Ctrl-C as ^C.</summary>
    public void Echo(byte value)
    {
        if (Echoes)
            Show(IsShownAsTwo(value) ? [(byte)'^', (byte)(value ^ ControlBit)] : [value]);
    }

    private void AcceptTranslated(byte value)
    {
        bool isExtended = _settings.Has(LocalModes.Extended);
        if (value == '\n')
            EndLine(value);
        else if (!_settings.IsCanonical)
            Store(value);
        else if (_settings.Is(ControlKey.Erase, value))
            Erase(value);
        else if (_settings.Is(ControlKey.Kill, value))
            EraseLine(value);
        else if (_settings.Is(ControlKey.EndOfFile, value))
            Input.FinishWithEndOfFile();
        else if (isExtended && _settings.Is(ControlKey.EraseWord, value))
            EraseWord();
        else if (isExtended && _settings.Is(ControlKey.LiteralNext, value))
            BeginLiteral();
        else if (isExtended && Echoes && _settings.Is(ControlKey.Reprint, value))
            Reprint(value);
        else if (_settings.Is(ControlKey.EndOfLine, value)
            || (isExtended && _settings.Is(ControlKey.SecondEndOfLine, value)))
            Store(value, endsLine: true);
        else
            Store(value);
    }

    private void Store(byte value, bool endsLine = false)
    {
        if (Input.Unfinished.IsEmpty)
            _lineStartColumn = output.Column;
        Input.Append(value);
        Echo(value);
        if (endsLine)
            Input.FinishLine();
    }

    private void EndLine(byte value)
    {
        Input.Append(value);
        if (_settings.IsCanonical)
            Input.FinishLine();
        if (Echoes || _settings.Has(LocalModes.Canonical | LocalModes.EchoNewline))
            Show("\n"u8);
    }

    private void BeginLiteral()
    {
        _isLiteralNext = true;
        if (_settings.Has(LocalModes.Echo | LocalModes.EchoControls))
            Show("^\b"u8);
    }

    private void Erase(byte key)
    {
        if (Input.Unfinished.IsEmpty)
            return;
        bool rubsOut = _settings.Has(LocalModes.EchoErase);
        EraseCharacter(rubsOut);
        if (!rubsOut)
            Echo(key);
    }

    private void EraseWord()
    {
        while (Input.Unfinished is [.., byte last] && !IsPartOfWord(last))
            EraseCharacter(rubsOut: true);
        while (Input.Unfinished is [.., byte last] && IsPartOfWord(last))
            EraseCharacter(rubsOut: true);
    }

    private void EraseLine(byte key)
    {
        if (Input.Unfinished.IsEmpty)
            return;
        bool rubsOut = _settings.Has(LocalModes.EchoErase | LocalModes.EchoKill | LocalModes.EchoKillByErasing);
        while (!Input.Unfinished.IsEmpty)
            EraseCharacter(rubsOut);
        if (rubsOut)
            return;
        Echo(key);
        if (_settings.Has(LocalModes.Echo | LocalModes.EchoKill))
            Show("\n"u8);
    }

    private void EraseCharacter(bool rubsOut)
    {
        byte first;
        do
        {
            first = Input.Unfinished[^1];
            Input.RemoveLast();
        }
        while (_settings.Has(InputModes.Utf8) && TerminalOutput.IsContinuation(first) && !Input.Unfinished.IsEmpty);

        if (!rubsOut || !Echoes)
            return;
        for (int width = WidthAt(first == '\t' ? ColumnAfter(Input.Unfinished) : 0, first); width > 0; width--)
            Show(first == '\t' ? "\b"u8 : "\b \b"u8);
    }

    private void Reprint(byte key)
    {
        Echo(key);
        Show("\n"u8);
        _lineStartColumn = output.Column;
        foreach (byte value in Input.Unfinished)
            Echo(value);
    }

    private int ColumnAfter(ReadOnlySpan<byte> typed)
    {
        int column = _lineStartColumn;
        foreach (byte value in typed)
            column += WidthAt(column, value);
        return column;
    }

    private int WidthAt(int column, byte value) =>
        value == '\t' ? TerminalOutput.TabWidth - (column & (TerminalOutput.TabWidth - 1))
        : IsShownAsTwo(value) ? 2
        : TerminalOutput.IsControl(value)
            || (_settings.Has(InputModes.Utf8) && TerminalOutput.IsContinuation(value)) ? 0
        : 1;

    private bool IsShownAsTwo(byte value) =>
        _settings.Has(LocalModes.EchoControls) && TerminalOutput.IsControl(value) && value != '\t';

    private static bool IsPartOfWord(byte value) =>
        char.IsAsciiLetterOrDigit((char)value) || value is (byte)'_' or > 0x7F;

    private void Show(scoped ReadOnlySpan<byte> bytes) => output.Write(bytes, _settings.Output);
}
