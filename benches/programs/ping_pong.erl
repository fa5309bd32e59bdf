%% The twin of ping-pong.creol.
%% erlc ping_pong.erl && erl +S 1 -noshell -run ping_pong main 1000000
-module(ping_pong).
-export([main/1]).

main([Rounds]) ->
    Pong = spawn(fun pong/0),
    io:format("~b~n", [ping(Pong, 0, list_to_integer(Rounds))]),
    halt().

ping(_, Ball, Rounds) when Ball >= Rounds -> Ball;
ping(Pong, Ball, Rounds) ->
    Pong ! {hit, self(), Ball},
    receive Next -> ping(Pong, Next, Rounds) end.

pong() ->
    receive {hit, From, Ball} -> From ! Ball + 1 end,
    pong().
