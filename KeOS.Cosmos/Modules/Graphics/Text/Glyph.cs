namespace KeOS.Cosmos.Graphics;

/// <summary>The picture of one character, at one size.</summary>
/// <param name="box">Where it lies, from the pen's place at the top of the line.</param>
/// <param name="coverage">How much of each pixel of the box it covers, from 0 to 255, row by row.</param>
/// <param name="advance">How far it moves the pen, in pixels.</param>
/// <param name="index">Its number within the font.</param>
internal sealed class Glyph(Rectangle box, byte[] coverage, double advance, int index = 0)
{
    public Rectangle Box => box;

    public byte[] Coverage => coverage;

    public double Advance => advance;

    public int Index => index;
}
