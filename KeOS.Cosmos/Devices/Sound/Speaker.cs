namespace KeOS.Cosmos.Devices;

/// <summary>The PC speaker, which plays the square wave of the PIT's channel 2.</summary>
internal static class Speaker
{
    private const ushort ChannelPort = 0x42, ControlPort = 0x61;
    private const int Command = 1;
    private const byte SquareWaveOnChannel2 = 0xB6, GateAndSpeaker = 0b11, WritableBits = 0x0F;
    private const int TicksPerSecond = 1_193_182;

    private static readonly RawMutex s_playing = new();

    /// <summary>Plays a tone and waits for its end, or for Ctrl-C. It is silent if a driver has the ports.</summary>
    public static void Play(int hertz, int milliseconds)
    {
        using RawMutexGuard guard = s_playing.Lock();
        var speaker = new Device("speaker");
        if (speaker.ClaimPorts(ChannelPort, 2).TryGet(out PortRange pit)
            && speaker.ClaimPorts(ControlPort, 1).TryGet(out PortRange control))
        {
            int ticks = TicksPerSecond / hertz;
            pit.Write8(Command, SquareWaveOnChannel2);
            pit.Write8(0, (byte)ticks);
            pit.Write8(0, (byte)(ticks >> 8));
            speaker.OnRelease(() => control.Write8(0, (byte)(control.Read8(0) & WritableBits & ~GateAndSpeaker)));
            control.Write8(0, (byte)((control.Read8(0) & WritableBits) | GateAndSpeaker));
        }

        ThreadBase.SleepUntil(Deadline.AfterMilliseconds(milliseconds), Interruption.Any);
        speaker.Release();
    }
}
