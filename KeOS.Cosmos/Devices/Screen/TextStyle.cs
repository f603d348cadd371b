namespace KeOS.Cosmos.Devices;

/// <summary>The colours and emphasis that "select graphic rendition" sets (ECMA-48, section 8.3.117).</summary>
internal struct TextStyle()
{
    private const int IndexedColour = 5;
    private const int PaletteSize = 16;

    private byte _foreground = TextCell.White;
    private byte _background = TextCell.Black;
    private bool _isBold;
    private bool _isReversed;

    public readonly TextCell Pen
    {
        get
        {
            var pen = new TextCell(' ', (byte)(_foreground | (_isBold ? TextCell.Bright : 0)), _background);
            return _isReversed ? pen.Reversed : pen;
        }
    }

    public readonly TextCell Eraser => TextCell.Blank with { Background = _background };

    public void Apply(ReadOnlySpan<int> codes)
    {
        for (int index = 0; index < codes.Length; index++)
        {
            if (codes[index] is not (38 or 48))
            {
                Apply(codes[index]);
                continue;
            }

            // A colour by its number or by three components. Only the first 16 numbers can be shown.
            if (codes[index..] is [int target, IndexedColour, < PaletteSize and int colour, ..])
                (target == 38 ? ref _foreground : ref _background) = (byte)colour;
            index += codes[index..] is [_, IndexedColour, ..] ? 2 : 4;
        }
    }

    private void Apply(int code)
    {
        switch (code)
        {
            case 0: this = new TextStyle(); break;
            case 1 or 22: _isBold = code == 1; break;
            case 7 or 27: _isReversed = code == 7; break;
            case >= 30 and <= 37: _foreground = (byte)(code % 10); break;
            case 39: _foreground = TextCell.White; break;
            case >= 40 and <= 47: _background = (byte)(code % 10); break;
            case 49: _background = TextCell.Black; break;
            case >= 90 and <= 97: _foreground = (byte)(TextCell.Bright + (code % 10)); break;
            case >= 100 and <= 107: _background = (byte)(TextCell.Bright + (code % 10)); break;
        }
    }
}
