# One image for every command: the simulator, the API and the collectors.
FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json .npmrc ./
RUN npm ci --ignore-scripts --include=dev
COPY . .
RUN node scripts/ensure.mjs --installed && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
WORKDIR /app
COPY --from=build /app/package.json ./
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/dist dist
COPY --from=build /app/apps/cli/bin apps/cli/bin
COPY --from=build /app/prisma prisma
COPY --from=build /app/scenarios scenarios
# A new volume takes its owner from the folder that it is mounted on.
RUN install -d -o node -g node /data
USER node
ENV NODE_ENV=production
EXPOSE 3000 3001
ENTRYPOINT ["node", "apps/cli/bin/flagfleet.mjs"]
CMD ["headend", "--host", "0.0.0.0", "--data-dir", "/data"]
