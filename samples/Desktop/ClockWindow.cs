using System.Drawing;

/// <summary>The time, on a dial.</summary>
internal sealed class ClockWindow() : Window("Clock", 2 * Centre, 2 * Centre)
{
    private const int Centre = 100;

    private int _shownSeconds = -1;

    public override bool Update()
    {
        int seconds = (int)DateTime.UtcNow.TimeOfDay.TotalSeconds;
        if (seconds == _shownSeconds)
            return false;
        _shownSeconds = seconds;

        // The corners let the desktop show through.
        Content.Clear(Color.FromArgb(110, Color.Black));
        Content.DrawFilledCircle(Color.WhiteSmoke, Centre, Centre, 90);
        for (int hour = 0; hour < 12; hour++)
            DrawSpoke(Color.Gray, hour / 12.0, from: 76, to: 84, thickness: 3);
        DrawSpoke(Theme.Panel, seconds / (12 * 3600.0), from: 0, to: 46, thickness: 6);
        DrawSpoke(Theme.Panel, seconds / 3600.0, from: 0, to: 68, thickness: 4);
        DrawSpoke(Color.Crimson, seconds / 60.0, from: -14, to: 74, thickness: 1);
        Content.DrawFilledCircle(Color.Crimson, Centre, Centre, 5);
        return true;
    }

    private void DrawSpoke(Color color, double turns, int from, int to, int thickness)
    {
        (double right, double up) = Math.SinCos(Math.Tau * turns);
        int X(int distance) => Centre + (int)Math.Round(right * distance);
        int Y(int distance) => Centre - (int)Math.Round(up * distance);
        Content.DrawLine(color, X(from), Y(from), X(to), Y(to), thickness);
    }
}
