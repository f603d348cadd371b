using System.Drawing;
using KeOS.Cosmos.Graphics;

/// <summary>An image, made to fit, or a sample of a font.</summary>
internal sealed class ViewerWindow : Window
{
    private const int Width = 400;
    private const int Height = 240;
    private const int LongestTitle = 40;

    public ViewerWindow(string path)
        : base(string.Concat(Path.GetFileName(path).Take(LongestTitle)), Width, Height)
    {
        Content.Clear(Color.White);
        byte[] file = File.ReadAllBytes(path);
        if (path.EndsWith(".ttf", StringComparison.OrdinalIgnoreCase))
            ShowFont(new TrueTypeFont(file, size: 12));
        else
            ShowImage(Image.Decode(file));
    }

    private void ShowImage(Canvas image)
    {
        double scale = Math.Min((double)Width / image.Width, (double)Height / image.Height);
        (int width, int height) = ((int)Math.Round(image.Width * scale), (int)Math.Round(image.Height * scale));
        Content.DrawImage(image, (Width - width) / 2, (Height - height) / 2, width, height);
    }

    private void ShowFont(TrueTypeFont font)
    {
        // The size ends it too, because a damaged font may claim that its lines have no height.
        for (int y = 10; y + font.Height < Height && font.Size < Height; font = font.WithSize(font.Size * 1.35f))
        {
            Content.DrawString("KeOS.Cosmos draws quick zebras, déjà vu, Ωμέγα", font, Theme.Panel, 12, y);
            y += font.Height + 4;
        }
    }
}
