using KeOS.Cosmos.Devices;

namespace KeOS.Cosmos.Runtime;

/// <summary>Makes <c>Console.Beep</c> sound, with the tone and the limits that it has on Windows.</summary>
internal static class BeepPlugs
{
    private const int LowestHertz = 37, HighestHertz = 32767;
    private const int DefaultHertz = 800, DefaultMilliseconds = 200;

    [Plug(typeof(Console), nameof(Console.Beep))]
    private static void Beep()
    {
        // Whoever sits at a serial terminal may be far from the speaker.
        SystemConsole.Show("\a"u8);
        Speaker.Play(DefaultHertz, DefaultMilliseconds);
    }

    [Plug(typeof(Console), nameof(Console.Beep))]
    private static void Beep(int frequency, int duration)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(frequency, LowestHertz);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(frequency, HighestHertz);
        ArgumentOutOfRangeException.ThrowIfNegativeOrZero(duration);
        Speaker.Play(frequency, duration);
    }
}
