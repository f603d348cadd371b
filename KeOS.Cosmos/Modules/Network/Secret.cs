namespace KeOS.Cosmos.Network;

/// <summary>A random key, and SipHash-2-4 under it: numbers that nobody without the key can predict.</summary>
internal readonly record struct Secret(ulong First, ulong Second)
{
    public static Secret Make()
    {
        Span<byte> key = stackalloc byte[2 * sizeof(ulong)];
        Entropy.Fill(key);
        return new Secret(key.Get64(0), key.Get64(sizeof(ulong)));
    }

    public ulong Hash(in Flow flow, ulong salt) => Hash(
        flow.Local.Address.High, flow.Local.Address.Low, flow.Remote.Address.High, flow.Remote.Address.Low,
        ((ulong)flow.Local.Port << 16) | flow.Remote.Port, salt);

    public ulong Hash(params ReadOnlySpan<ulong> words)
    {
        var state = new State(this);
        foreach (ulong word in words)
            state.Absorb(word);
        state.Absorb((ulong)(words.Length * sizeof(ulong)) << 56);
        return state.Finish();
    }

    private struct State(Secret key)
    {
        // The constants spell "somepseudorandomlygeneratedbytes".
        private ulong _a = key.First ^ 0x736F6D65_70736575;
        private ulong _b = key.Second ^ 0x646F7261_6E646F6D;
        private ulong _c = key.First ^ 0x6C796765_6E657261;
        private ulong _d = key.Second ^ 0x74656462_79746573;

        public void Absorb(ulong word)
        {
            _d ^= word;
            Mix(rounds: 2);
            _a ^= word;
        }

        public ulong Finish()
        {
            _c ^= 0xFF;
            Mix(rounds: 4);
            return _a ^ _b ^ _c ^ _d;
        }

        private void Mix(int rounds)
        {
            (ulong a, ulong b, ulong c, ulong d) = (_a, _b, _c, _d);
            for (; rounds > 0; rounds--)
            {
                (a, c) = (a + b, c + d);
                (b, d) = (ulong.RotateLeft(b, 13) ^ a, ulong.RotateLeft(d, 16) ^ c);
                (a, c) = (ulong.RotateLeft(a, 32) + d, c + b);
                (b, d) = (ulong.RotateLeft(b, 17) ^ c, ulong.RotateLeft(d, 21) ^ a);
                c = ulong.RotateLeft(c, 32);
            }

            (_a, _b, _c, _d) = (a, b, c, d);
        }
    }
}
